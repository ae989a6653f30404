// Starts the page once Dash has rendered its layout.
new MutationObserver((_, observer) => {
  const page = document.getElementById("page");
  if (!page) return;
  observer.disconnect();
  // The theme shows the view before the parts look at what is shown, and the parts send their
  // requests before the controls are brought up to date.
  for (const name of ["theme", "parts", "sliders", "controls", "actions", "player"]) {
    epifront[name].start();
  }
  epifront.state.start(JSON.parse(page.dataset.defaults));
}).observe(document.documentElement, { childList: true, subtree: true });
