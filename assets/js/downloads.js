// Dash does not ask twice for a script that failed to arrive, and the graphs would stay blank.
// So the page says so and, while it is still loading, reloads as soon as the script can be had.
(() => {
  // Between attempts, so that a class does not flood a server that is starting.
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

  // Once it has settled, the page may hold what its address does not, such as a table.
  function keepSettledPage() {
    if (document.body.dataset.settled === "true") mayReload = false;
  }

  addEventListener("error", failed, true);
  document.addEventListener("parts", keepSettledPage);
})();
