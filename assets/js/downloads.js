// Dash does not ask twice for a script that failed to arrive, and the graphs would stay blank.
(() => {
  const PAUSE_MS = 2000;
  // Only once, so that a file that never comes cannot keep the page reloading.
  let mayReload = performance.getEntriesByType("navigation")[0]?.type !== "reload";

  async function reloadWhenServed(address) {
    const answer = await fetch(address, { method: "HEAD" }).catch(() => null);
    if (answer?.ok) location.reload();
    else setTimeout(reloadWhenServed, PAUSE_MS, address);
  }

  function failed({ target }) {
    if (!(target instanceof HTMLScriptElement)) return;
    epifront.notices.incomplete();
    if (mayReload) setTimeout(reloadWhenServed, PAUSE_MS, target.src);
    mayReload = false;
  }

  addEventListener("error", failed, true);
  // From then on the page may hold what its address does not, such as a table.
  document.addEventListener("parts", () => (mayReload &&= document.body.dataset.settled !== "true"));
})();
