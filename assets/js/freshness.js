// Says which parts are out of date: to the style sheet, to screen readers, and to other scripts.
//
// A part's data-state is "fresh", "stale" or "failed", and the body's data-settled is true when none
// is stale. The document's event "parts" follows every change.
epifront.freshness = (() => {
  // Only a part that has waited this long is dimmed, so that a drag does not flicker.
  const LATE_MS = 400;
  // Painting ends with no word from Dash.
  const PAINT_POLL_MS = 20;
  const plotsSeen = new WeakSet();
  const dimTimers = new WeakMap();
  let poll = null;

  function undim(part) {
    clearTimeout(dimTimers.get(part));
    dimTimers.delete(part);
    // Even a removal that changes nothing would have the card's style worked out again.
    if (part.element.classList.contains("late")) part.element.classList.remove("late");
  }

  function dimSoon(part) {
    if (dimTimers.has(part)) return;
    dimTimers.set(part, setTimeout(() => part.element.classList.add("late"), LATE_MS));
  }

  function setState(part, state) {
    if (state === "stale") dimSoon(part);
    else undim(part);
    if (part.element.dataset.state === state) return;
    part.element.dataset.state = state;
    part.element.setAttribute("aria-busy", state === "stale");
  }

  // `onNewPlot(part, plot)` is called once for each graph, when Plotly has first drawn in it.
  function mark(parts, onNewPlot) {
    clearTimeout(poll);
    // A view with lanes of its own, as Data has, says when it is waiting for them.
    let isSettled = !document.querySelector(".view[aria-busy=true]");
    let isPainting = false;
    for (const part of parts) {
      const plot = part.isGraph ? epifront.parts.plot(part.id) : null;
      const paintedDigest = plot?.layout?.digest;
      if (paintedDigest && !plotsSeen.has(plot)) {
        plotsSeen.add(plot);
        onNewPlot(part, plot);
      }
      const isCurrent = part.shownKey === part.wantedKey && !epifront.state.isWaiting();
      const isPainted = !part.isGraph || part.hasFailed || paintedDigest === part.shownFacts?.digest;
      if (isCurrent && isPainted) {
        setState(part, part.hasFailed ? "failed" : "fresh");
      } else {
        setState(part, "stale");
        isSettled = false;
        isPainting ||= isCurrent;
      }
    }
    if (isPainting) poll = setTimeout(mark, PAINT_POLL_MS, parts, onNewPlot);
    if (document.body.dataset.settled !== String(isSettled)) document.body.dataset.settled = isSettled;
    document.dispatchEvent(new Event("parts"));
  }

  return { mark, undim };
})();
