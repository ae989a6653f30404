// Starts the page once Dash has rendered its layout.
new MutationObserver((_, observer) => {
  const page = document.getElementById("page");
  if (!page) return;
  observer.disconnect();
  // Dash finishes setting up its callbacks in the effects that follow this render.
  setTimeout(() => {
    // The theme shows the view before the parts look at what is shown.
    for (const name of ["theme", "sliders", "controls", "parts", "actions", "player"]) {
      epifront[name].start();
    }
    epifront.state.start(JSON.parse(page.dataset.defaults));
  });
}).observe(document.documentElement, { childList: true, subtree: true });
