// Asks, through the gate, for each part (a graph or a piece of text) that is on show and out of
// date, and dims it meanwhile. The answers are ordinary outputs of layouts/callbacks.py.
epifront.parts = (() => {
  const LATE_MS = 400;
  const FAILED = "The server failed on this scenario. Change a setting to go on.";
  const known = new WeakMap();
  const lanes = new Set();
  let shown = [];
  let marking = null;
  let awaitingMath = null;

  const isVisible = (element) => element.checkVisibility?.() ?? element.offsetParent !== null;
  const plot = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  function partAt(element) {
    const { part: id, lane } = element.dataset;
    const isGraph = element.classList.contains("graph");
    if (!known.has(element)) known.set(element, { id, lane, element, isGraph, facts: {} });
    return known.get(element);
  }

  function keyOf(part, link, look) {
    return epifront.state.key(part.facts.reads ?? [], link) + (part.isGraph ? JSON.stringify(look) : "");
  }

  // A formula that is replaced while MathJax loads makes it fail. So one that is never replaced
  // sets off the loading, and the rest wait.
  function lacksMath({ element }) {
    if (!element.dataset.math || window.MathJax?.typeset) return false;
    if (awaitingMath === null) {
      const props = { children: "$x$", mathjax: true };
      const children = { namespace: "dash_core_components", type: "Markdown", props };
      dash_clientside.set_props("first-formula", { children });
      awaitingMath = setInterval(() => {
        if (!window.MathJax?.typeset) return;
        clearInterval(awaitingMath);
        refresh();
      }, 50);
    }
    return true;
  }

  // Plotly's own reset would go back to the axes of the first figure that it drew here.
  function resetOnDoubleClick(part) {
    part.resets = true;
    plot(part.id).on("plotly_doubleclick", () => {
      part.key = part.facts.digest = null;
      refresh();
    });
  }

  function mark(part) {
    const isCurrent = part.key === part.wanted && !epifront.state.isWaiting();
    const drawn = plot(part.id)?.layout?.meta?.digest;
    const isPainted = !part.isGraph || part.failed || drawn === part.facts.digest;
    const state = !(isCurrent && isPainted) ? "stale" : part.failed ? "failed" : "fresh";
    if (drawn && !part.resets) resetOnDoubleClick(part);
    // Painting ends with no word from Dash.
    if (isCurrent && !isPainted) marking ??= setTimeout(markAll, 20);
    if (part.element.dataset.state !== state) {
      part.element.dataset.state = state;
      part.element.setAttribute("aria-busy", state === "stale");
    }
    // Only a part that has waited a while is dimmed, so that a drag does not flicker.
    if (state !== "stale") onTime(part);
    else part.lateness ??= setTimeout(() => part.element.classList.add("late"), LATE_MS);
    return state !== "stale";
  }

  function onTime(part) {
    clearTimeout(part.lateness);
    part.lateness = null;
    if (part.element.classList.contains("late")) part.element.classList.remove("late");
  }

  function markAll() {
    clearTimeout(marking);
    marking = null;
    const settled = shown.map(mark).every(Boolean);
    if (settled && !epifront.controls.isDragging()) epifront.address.publish();
    document.body.dataset.settled = settled;
    document.dispatchEvent(new Event("parts"));
  }

  function openLane(name) {
    let asked = [];
    const finish = (request, update) => {
      for (const part of asked) {
        update(part);
        part.key = keyOf(part, request.link, request.look);
        part.wanted = keyOf(part, epifront.state.link(), epifront.theme.look());
        onTime(part);
      }
      markAll();
    };
    epifront.gate.open(name, {
      next() {
        asked = shown.filter((p) => p.lane === name && p.key !== p.wanted && !lacksMath(p));
        if (!asked.length) return null;
        const has = ({ id, facts: { digest, note } }) => [id, { digest, note }];
        return { ...epifront.state.request(), parts: Object.fromEntries(asked.map(has)) };
      },
      done(answer, request) {
        finish(request, (part) => Object.assign(part, { facts: answer.parts[part.id], failed: false }));
      },
      failed(request) {
        // The style sheet hides a failed part, so that no old number stands in for a new one.
        const reads = [...new URLSearchParams(request.link).keys()];
        finish(request, (part) => Object.assign(part, { facts: { reads }, failed: true }));
        epifront.notices.problem(FAILED);
      },
    });
    lanes.add(name);
  }

  function refresh() {
    if (!epifront.state.isReady()) return;
    shown = [...document.querySelectorAll("[data-part]")].filter(isVisible).map(partAt);
    for (const part of shown) {
      part.wanted = keyOf(part, epifront.state.link(), epifront.theme.look());
      if (!lanes.has(part.lane)) openLane(part.lane);
    }
    lanes.forEach(epifront.gate.pump);
    markAll();
  }

  function start() {
    epifront.state.onChange(refresh);
    document.addEventListener("toggle", refresh, true);
  }

  // What the server last said of a part on show, with its drawing's `extra`.
  const facts = (id) => shown.find((part) => part.id === id)?.facts;

  return { start, refresh, plot, facts };
})();
