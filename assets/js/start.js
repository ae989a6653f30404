// Starts the page once Dash has rendered its layout.
new MutationObserver((_, observer) => {
  const page = document.getElementById("page");
  if (!page) return;
  observer.disconnect();
  // The parts need the theme and the frame. They send their requests before the controls are brought up to date.
  const first = ["theme", "frame", "fill", "lesson", "parts"];
  const rest = ["controls", "cards", "clicker", "editor", "player", "data"];
  for (const name of [...first, ...rest]) epifront[name].start();
  // Dash takes no set_props until it has finished mounting.
  setTimeout(epifront.state.start, 0, JSON.parse(page.dataset.defaults));
}).observe(document.documentElement, { childList: true, subtree: true });
