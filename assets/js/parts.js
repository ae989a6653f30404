// Keeps each part (a graph or a piece of text) that is on show up to date, through the gate.
//
// Painting three graphs takes longer than computing them. So an answer is not shown as it arrives:
// the next request goes out first, and the server works on that while the browser paints this.
// layouts/lanes.py is the server's side, and freshness.js tells the visitor what is out of date.
epifront.parts = (() => {
  const FAILED = "The server failed on this scenario. Change a setting to go on.";
  // Lanes that were quick the last time share one request.
  const SHARED = "shared";
  const MATH_POLL_MS = 50;

  const partsByElement = new WeakMap();
  const openLanes = new Set();
  const quickLanes = new Set();
  let onShow = [];
  let awaitingMath = null;

  const isVisible = (element) => element.checkVisibility?.() ?? element.offsetParent !== null;
  const laneOf = (part) => (quickLanes.has(part.lane) ? SHARED : part.lane);
  const plot = (id) => document.querySelector(`#${id} .js-plotly-plot`);

  // A key is a text that holds all that a part depends on. So the part is up to date when its
  // `shownKey` is its `wantedKey`.
  function partAt(element) {
    if (!partsByElement.has(element)) {
      partsByElement.set(element, {
        id: element.dataset.part,
        lane: element.dataset.lane,
        element,
        isGraph: element.classList.contains("graph"),
        isAsked: false,
        hasFailed: false,
        // What the server said in its last answer: see `Rendering` in layouts/lanes.py.
        facts: {},
        wantedKey: null,
        answeredKey: null,
        shownKey: null,
      });
    }
    return partsByElement.get(element);
  }

  function keyOf({ facts, isGraph }, { link, look, held }) {
    const besidesLink = [isGraph && look, facts.held && held.start];
    return epifront.state.key(facts.reads ?? [], link) + JSON.stringify(besidesLink);
  }

  // A formula that is replaced while MathJax loads makes it fail. So one that is never replaced
  // sets off the loading, and the rest wait.
  function mustWaitForMath({ element }) {
    if (!element.dataset.math || window.MathJax?.typeset) return false;
    if (awaitingMath === null) {
      const props = { children: "$x$", mathjax: true };
      const children = { namespace: "dash_core_components", type: "Markdown", props };
      dash_clientside.set_props("first-formula", { children });
      awaitingMath = setInterval(() => {
        if (!window.MathJax?.typeset) return;
        clearInterval(awaitingMath);
        refresh();
      }, MATH_POLL_MS);
    }
    return true;
  }

  // The server leaves out whatever the part has already.
  function show(part, { text, figure, note }) {
    const idOf = (kind) => ({ [kind]: part.id, lane: part.lane });
    if (text) dash_clientside.set_props(idOf("text"), text);
    if (note) dash_clientside.set_props(idOf("note"), note);
    if (figure) {
      part.figure = figure;
      dash_clientside.set_props(idOf("graph"), { figure });
    }
  }

  function listenToPlot(part, graph) {
    graph.on("plotly_legendclick", ({ data, curveNumber }) => {
      const { explanation } = data[curveNumber].meta ?? {};
      epifront.notices.explain(explanation);
      // A tap only explains. A click also hides the curve, as usual.
      return !(explanation && epifront.theme.look().touch);
    });
    // Plotly's own reset would go back to the axes of the first figure that it drew here.
    graph.on("plotly_doubleclick", () => show(part, { figure: { ...part.figure } }));
  }

  function markAll() {
    epifront.freshness.mark(onShow, listenToPlot);
  }

  // `renderings` has one for each of `parts`, by its id.
  function takeAndShow(parts, renderings, request, { hasFailed }) {
    // A tab that was left meanwhile has taken its parts with it.
    const mounted = () => parts.filter((part) => part.element.isConnected);
    for (const part of mounted()) {
      part.facts = renderings[part.id].facts;
      if (part.facts.held) epifront.state.hold(part.facts.held, request);
      part.answeredKey = keyOf(part, request);
    }
    const now = epifront.state.request();
    for (const part of mounted()) part.wantedKey = keyOf(part, now);
    const showAll = () => {
      for (const part of mounted()) {
        show(part, renderings[part.id]);
        part.shownKey = keyOf(part, request);
        part.shownFacts = renderings[part.id].facts;
        part.hasFailed = hasFailed;
        epifront.freshness.undim(part);
      }
      markAll();
    };
    const willAskAgain = parts.some((part) => part.answeredKey !== part.wantedKey);
    // The gate sends that request as soon as this returns.
    if (willAskAgain) setTimeout(() => epifront.gate.afterSending(showAll));
    else showAll();
  }

  function openLane(name) {
    let asked = [];
    const isDue = (part) => laneOf(part) === name && !part.isAsked && part.answeredKey !== part.wantedKey;

    function next() {
      asked = onShow.filter((part) => isDue(part) && !mustWaitForMath(part));
      if (!asked.length) return null;
      const parts = {};
      for (const part of asked) {
        part.isAsked = true;
        parts[part.id] = { digest: part.facts.digest, note: part.facts.note };
      }
      return { ...epifront.state.request(), parts };
    }

    // The parts may belong to another lane by now.
    function letGo() {
      for (const part of asked) part.isAsked = false;
      for (const other of openLanes) if (other !== name) epifront.gate.pump(other);
    }

    function done(answer, request) {
      for (const { lane } of asked) quickLanes.delete(lane);
      for (const lane of answer.quick) quickLanes.add(lane);
      takeAndShow(asked, answer.parts, request, { hasFailed: false });
      letGo();
    }

    function failed(request) {
      quickLanes.clear();
      // One lane's fault must not fail the others, so each is asked again by itself.
      if (name !== SHARED) {
        // A change to any field may mend it. Until then the style sheet hides the part, so that no
        // old number stands in for a new one.
        const facts = { reads: [...new URLSearchParams(request.link).keys()] };
        const renderings = Object.fromEntries(asked.map(({ id }) => [id, { facts }]));
        takeAndShow(asked, renderings, request, { hasFailed: true });
        epifront.notices.problem(FAILED);
      }
      letGo();
    }

    epifront.gate.open(name, { next, done, failed, givenUp: letGo });
    openLanes.add(name);
  }

  // Asks for every part that is on show and out of date.
  function refresh() {
    if (!epifront.state.isReady()) return;
    onShow = [...document.querySelectorAll("[data-part]")].filter(isVisible).map(partAt);
    const now = epifront.state.request();
    for (const part of onShow) {
      part.wantedKey = keyOf(part, now);
      if (!openLanes.has(part.lane)) openLane(part.lane);
    }
    for (const lane of openLanes) epifront.gate.pump(lane);
    markAll();
  }

  function start() {
    openLane(SHARED);
    // Any edit but a slider's may change what the parts cost out of all recognition.
    epifront.state.onAnswer((edit) => {
      if (!edit.dragging) quickLanes.clear();
    });
    epifront.state.onChange(refresh);
    document.addEventListener("toggle", refresh, true);
  }

  // What the server said of a part as it is shown, with its drawing's `extra`.
  const facts = (id) => onShow.find((part) => part.id === id)?.shownFacts;

  return { start, refresh, plot, facts };
})();
