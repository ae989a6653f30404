// Keeps every visible part (a graph or a piece of text) in step with the state. Hidden parts
// are never asked for.
epifront.parts = (() => {
  const LATE_MS = 400;
  const FAILED = "The server failed on this scenario. Change a setting to go on.";
  const parts = new Map();

  const isShown = ({ element }) => element.checkVisibility?.() ?? element.offsetParent !== null;
  const isCurrent = (part) => part.key === part.wanted;

  function mark(part) {
    const settled = isCurrent(part) && !part.painting && !epifront.state.isWaiting();
    const { element } = part;
    element.dataset.state = !settled ? "stale" : part.failed ? "failed" : "fresh";
    element.setAttribute("aria-busy", !settled);
    // Only a part that has waited a while is dimmed, so that a drag does not flicker.
    if (settled) onTime(part);
    else part.lateness ??= setTimeout(() => element.classList.add("late"), LATE_MS);
    return settled;
  }

  function onTime(part) {
    clearTimeout(part.lateness);
    part.lateness = null;
    part.element.classList.remove("late");
  }

  function markAll() {
    const settled = [...parts.values()].filter((part) => part.shown).map(mark).every(Boolean);
    document.body.dataset.settled = settled;
  }

  async function paint(part, drawing) {
    const turn = (part.painting = {});
    part.undressed = false;
    await epifront.graphs.draw(part.id, drawing);
    if (part.painting === turn) part.painting = null;
    epifront.graphs.announce(part.id);
    onTime(part);
    markAll();
  }

  function show(part, answer, link) {
    Object.assign(part, { answer, reads: answer.reads, failed: false });
    part.key = epifront.state.key(part.reads, link);
    part.wanted = epifront.state.key(part.reads);
    // The name of its file changes with the scenario even when the picture does not.
    const content = JSON.stringify({ ...answer, name: null });
    const isNew = content !== part.content;
    part.content = content;
    if (isNew && "figure" in answer) return paint(part, answer);
    if (isNew) epifront.markup.put(part.id, answer.children);
    onTime(part);
  }

  function openLane(name) {
    const members = [...parts.values()].filter((part) => part.element.dataset.lane === name);
    epifront.gate.open(name, {
      next() {
        const wanted = members.filter((part) => part.shown && !isCurrent(part));
        if (!wanted.length || !epifront.state.isReady()) return null;
        const page = location.origin + location.pathname;
        return { link: epifront.state.link(), page, parts: wanted.map((part) => part.id) };
      },
      done(reply, request) {
        for (const id of request.parts) show(parts.get(id), reply[id], request.link);
        markAll();
      },
      failed(request) {
        const reads = [...new URLSearchParams(request.link).keys()];
        for (const part of request.parts.map((id) => parts.get(id))) {
          // An old number must not stand in for one that could not be computed.
          const isGraph = part.element.classList.contains("graph");
          const answer = isGraph ? { figure: null, note: FAILED } : { children: "–" };
          show(part, { ...answer, reads: [...reads, ...part.reads] }, request.link);
          part.failed = true;
        }
        epifront.notices.problem(FAILED);
        markAll();
      },
    });
  }

  const lanes = () => new Set([...parts.values()].map((part) => part.element.dataset.lane));

  function refresh() {
    // Asked here alone: after a graph is drawn, the question would force a layout.
    for (const part of parts.values()) {
      part.shown = isShown(part);
      if (part.shown) part.wanted = epifront.state.key(part.reads);
    }
    lanes().forEach(epifront.gate.pump);
    for (const part of parts.values()) if (part.undressed && part.shown) paint(part, part.answer);
    markAll();
  }

  // Draws each figure again from the answer in hand, once it is shown, after
  // a change of theme or size of type.
  function repaint() {
    for (const part of parts.values()) part.undressed = Boolean(part.answer?.figure);
    refresh();
  }

  function start() {
    for (const element of document.querySelectorAll("[data-part]")) {
      const id = element.dataset.part;
      parts.set(id, { id, element, reads: [], key: null });
    }
    lanes().forEach(openLane);
    epifront.state.onChange(refresh);
    document.addEventListener("toggle", refresh, true);
  }

  return {
    start,
    refresh,
    repaint,
    answer: (id) => parts.get(id).answer,
    isPainting: (id) => Boolean(parts.get(id).painting),
  };
})();
