// Starts the page once Dash has rendered its layout.
new MutationObserver((_, observer) => {
  const page = document.getElementById("page");
  if (!page) return;
  observer.disconnect();
  // The parts need the theme, and send their requests before the controls are brought up to date.
  for (const name of ["theme", "frame", "fill", "parts", "controls", "cards", "editor", "player"]) {
    epifront[name].start();
  }
  // Dash takes no set_props until it has finished mounting.
  setTimeout(epifront.state.start, 0, JSON.parse(page.dataset.defaults));
}).observe(document.documentElement, { childList: true, subtree: true });
