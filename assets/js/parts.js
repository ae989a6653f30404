// Asks, through the gate, for each part (a graph or a piece of text) that is on show and out of
// date, and dims it meanwhile. The answers are ordinary outputs of layouts/callbacks.py.
epifront.parts = (() => {
  const LATE_MS = 400;
  const FAILED = "The server failed on this scenario. Change a setting to go on.";
  const known = new WeakMap();
  const lanes = new Set();
  // Lanes that were quick the last time share one request: see layouts/lanes.py.
  const SHARED = "shared";
  const quick = new Set();
  // By id, which outlives a change of tab: the parts in a request, and those that a stray answer
  // has written over meanwhile.
  const inFlight = new Set();
  const spoilt = new Set();
  let shown = [];
  let marking = null;
  let awaitingMath = null;

  const isVisible = (element) => element.checkVisibility?.() ?? element.offsetParent !== null;
  const laneOf = (part) => (quick.has(part.lane) ? SHARED : part.lane);
  const plot = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  function partAt(element) {
    const { part: id, lane } = element.dataset;
    const isGraph = element.classList.contains("graph");
    if (!known.has(element)) known.set(element, { id, lane, element, isGraph, facts: {} });
    return known.get(element);
  }

  // All that a part depends on, at a request or now.
  function keyOf({ facts, isGraph }, { link, look, held } = epifront.state.request()) {
    const more = [isGraph && look, facts.held && held.start];
    return epifront.state.key(facts.reads ?? [], link) + JSON.stringify(more);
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

  function listenTo(part) {
    part.isHeard = true;
    plot(part.id).on("plotly_legendclick", ({ data, curveNumber }) => {
      const { explanation } = data[curveNumber].meta ?? {};
      epifront.notices.explain(explanation);
      // A tap only explains. A click also hides the curve, as usual.
      return !(explanation && epifront.theme.look().touch);
    });
    // Plotly's own reset would go back to the axes of the first figure that it drew here.
    plot(part.id).on("plotly_doubleclick", () => {
      forget(part);
      refresh();
    });
  }

  function forget(part) {
    part.key = part.facts.digest = part.facts.note = null;
    if (inFlight.has(part.id)) spoilt.add(part.id);
  }

  // Dash shows an answer even if the gate has given up on it.
  function stray(answer) {
    for (const part of [...document.querySelectorAll("[data-part]")].map(partAt)) {
      if (!(part.id in answer.parts)) continue;
      forget(part);
      part.element.classList.add("late");
    }
    setTimeout(refresh);
  }

  function mark(part) {
    const isCurrent = part.key === part.wanted && !epifront.state.isWaiting();
    const drawn = plot(part.id)?.layout?.meta?.digest;
    const isPainted = !part.isGraph || part.failed || drawn === part.facts.digest;
    const state = !(isCurrent && isPainted) ? "stale" : part.failed ? "failed" : "fresh";
    if (drawn && !part.isHeard) listenTo(part);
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
    // After the next frame, which Dash's work on the store would hold up.
    if (settled && !epifront.controls.isDragging()) {
      requestAnimationFrame(() => setTimeout(epifront.address.publish));
    }
    document.body.dataset.settled = settled;
    document.dispatchEvent(new Event("parts"));
  }

  function openLane(name) {
    let asked = [];
    const isDue = (part) => laneOf(part) === name && part.key !== part.wanted && !inFlight.has(part.id);

    // The parts may belong to another lane by now.
    function letGo() {
      for (const part of asked.splice(0)) {
        inFlight.delete(part.id);
        if (spoilt.delete(part.id)) forget(part);
      }
      lanes.forEach((other) => other !== name && epifront.gate.pump(other));
    }

    function finish(request, update) {
      for (const part of asked) {
        update(part);
        if (part.facts.held) epifront.state.hold(part.facts.held, request);
        part.key = keyOf(part, request);
        part.wanted = keyOf(part);
        onTime(part);
      }
      letGo();
      markAll();
    }

    epifront.gate.open(name, {
      stray,
      next() {
        if (asked.length) letGo(); // the gate has given up that request
        asked = shown.filter((part) => isDue(part) && !lacksMath(part));
        if (!asked.length) return null;
        for (const part of asked) inFlight.add(part.id);
        const has = ({ id, facts: { digest, note } }) => [id, { digest, note }];
        return { ...epifront.state.request(), parts: Object.fromEntries(asked.map(has)) };
      },
      done(answer, request) {
        for (const { lane } of asked) quick.delete(lane);
        for (const lane of answer.quick) quick.add(lane);
        finish(request, (part) => Object.assign(part, { facts: answer.parts[part.id], failed: false }));
      },
      failed(request) {
        quick.clear();
        // One lane's fault must not fail the others, so each is asked again by itself.
        if (name === SHARED) return letGo();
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
      part.wanted = keyOf(part);
      if (!lanes.has(part.lane)) openLane(part.lane);
    }
    lanes.forEach(epifront.gate.pump);
    markAll();
  }

  function start() {
    openLane(SHARED);
    // Any edit but a slider's may change what the parts cost out of all recognition.
    epifront.state.onAnswer((edit) => edit.dragging || quick.clear());
    epifront.state.onChange(refresh);
    document.addEventListener("toggle", refresh, true);
  }

  // What the server last said of a part on show, with its drawing's `extra`.
  const facts = (id) => shown.find((part) => part.id === id)?.facts;

  return { start, refresh, plot, facts };
})();
