// The Data tab's side in the browser, which alone keeps the tables. The server keeps none, so each
// change of a choice sends the table again. layouts/views/data/callbacks.py has the other side.
epifront.data = (() => {
  const KINDS = ["periods", "distances", "arrivals"];
  // A table of 15 MB takes a while to send.
  const TIME_OUT_MS = 120000;

  // By kind: the `source` of the last table that could be read, and what the server made of it.
  const tables = {};
  // The server's last answers to "Work out the interval" and "Match the observed speed".
  let interval = null;
  let matched = null;
  // By lane: the latest request that has not been answered yet.
  const unanswered = new Map();
  // What the open view shows, or has asked for.
  let shown = {};

  const byId = (id) => document.getElementById(id);
  const ofEachTable = (name) => Object.fromEntries(KINDS.map((kind) => [kind, tables[kind]?.[name]]));
  const dashElement = (type, props) => ({ namespace: "dash_html_components", type, props });

  function setProps(id, props) {
    if (id === "download" || byId(id)) dash_clientside.set_props(id, props);
  }

  // ---- Requests

  function ask(lane, request) {
    unanswered.set(lane, request);
    epifront.gate.pump(lane);
    showProgress(lane);
  }

  // A request that the visitor has made also clears the last problem from the page.
  function askForVisitor(lane, request) {
    epifront.notices.problem("");
    ask(lane, request);
  }

  // Connects a lane to the gate. `take(answer, request)` sees only the answer to the latest request.
  function openLane(lane, take) {
    let sent = null;
    function end(conclude) {
      if (unanswered.get(lane) !== sent) return;
      unanswered.delete(lane);
      conclude();
      showProgress(lane);
      // An answer may bring controls with it. React shows them before the next task.
      setTimeout(epifront.controls.afterCallback);
    }
    function done(answer, request) {
      if (answer.problem) epifront.notices.problem(answer.problem);
      for (const [id, props] of Object.entries(answer.props ?? {})) setProps(id, props);
      take?.(answer, request);
      updateView();
    }
    epifront.gate.open(lane, {
      next: () => (sent = unanswered.get(lane)),
      done: (answer, request) => end(() => done(answer, request)),
      failed: (_, status) => end(() => epifront.notices.failure(status)),
      timeOutMs: TIME_OUT_MS,
    });
  }

  function showProgress(lane) {
    const working = [dashElement("Progress", { "aria-label": "Progress" }), "Working…"];
    setProps(`${lane}-progress`, { children: unanswered.has(lane) ? working : null });
    shown.element?.setAttribute("aria-busy", unanswered.size > 0);
    epifront.parts.refresh();
  }

  // ---- The open view

  // Called whenever anything may have changed. It does nothing if all is as shown.
  function updateView() {
    const element = document.querySelector("[data-view]");
    const view = element?.dataset.view;
    if (!KINDS.includes(view) && view !== "together") return;
    if (epifront.state.isWaiting()) return;
    // A view that has just been opened is a new element, and shows nothing yet.
    const before = element === shown.element ? shown : {};
    const link = epifront.state.link();
    const look = epifront.theme.look();
    const now = { element, link, look: JSON.stringify(look), interval, matched, ...tables };
    if (Object.keys(now).every((name) => now[name] === before[name])) return;
    shown = now;

    if (view === "together") {
      setProps("match-text", { children: matchedText() });
      ask("data-view", { view, link, look, summaries: ofEachTable("summary"), interval });
    } else if (tables[view]) {
      const { panel, summary, figures } = tables[view];
      const isNewTable = now[view] !== before[view];
      if (isNewTable) showPanel(view, panel);
      const request = { view, link, look, summaries: { [view]: summary } };
      // This request replaces any that is unanswered, and so must not drop its figures.
      const areFiguresOwed = Boolean(unanswered.get("data-view")?.figures);
      if (isNewTable || now.look !== before.look || areFiguresOwed) request.figures = figures;
      ask("data-view", request);
    } else if (!before.element && !unanswered.has(view)) {
      // A view that has had no table opens on its example.
      ask(view, { source: {} });
    }
    if (!before.element) for (const lane of unanswered.keys()) showProgress(lane);
  }

  // The sentence about a match is true only while the scenario stays as it was matched.
  function matchedText() {
    if (!matched) return "";
    const fields = new URLSearchParams(epifront.state.link());
    const holds = Object.entries(matched.fields).every(([name, text]) => fields.get(name) === text);
    return holds ? matched.text : "";
  }

  function showPanel(kind, panel) {
    keepPlace(byId(`${kind}-table`));
    // Dash edits what it is given, and the panel must serve again when the view is reopened.
    setProps(`${kind}-table`, { children: structuredClone(panel) });
  }

  // The controls are about to be replaced. An open fold stays open, and the keyboard keeps its place.
  function keepPlace(holder) {
    const oldFold = holder.querySelector(".more");
    if (!oldFold) return;
    const focusedName = holder.contains(document.activeElement) && document.activeElement.name;
    const watcher = new MutationObserver(() => {
      const newFold = holder.querySelector(".more");
      if (!newFold || newFold === oldFold) return;
      watcher.disconnect();
      newFold.open ||= oldFold.open;
      if (focusedName) holder.querySelector(`[name="${focusedName}"]`)?.focus({ preventScroll: true });
    });
    watcher.observe(holder, { childList: true, subtree: true });
  }

  // ---- What the visitor does

  function isSmallEnough(size, element) {
    const largest = Number(element.closest(".ways-in").dataset.largest);
    if (size <= largest) return true;
    epifront.notices.problem(`The table was not opened: it is larger than ${largest / 1e6} MB. Nothing was changed.`);
    return false;
  }

  function paste(box, text) {
    box.value = "";
    if (text.trim() && isSmallEnough(text.length, box)) askForVisitor(box.name, { source: { text } });
  }

  // Only what the visitor has touched is an answer. The server decides whether a default will do.
  function choose(control) {
    const { dataset } = control.closest("[data-choices]");
    const kind = dataset.choices;
    const before = JSON.parse(dataset.answers);
    const choices = { ...before, [control.name]: control.value };
    // The next change may come before the server's reply.
    dataset.answers = JSON.stringify(choices);
    askForVisitor(kind, { source: tables[kind].source, choices, before, changed: control.name });
  }

  // What every request about the fits must carry.
  const fitted = () => ({ link: epifront.state.link(), summaries: ofEachTable("summary") });

  // By a button's data-act.
  const ACTIONS = {
    example: (button) => askForVisitor(button.value, { source: {} }),
    answer: choose,
    save: (button) => ask("fits", { what: button.value, interval, ...fitted() }),
    ask(button) {
      const controls = [...button.closest(".card").querySelectorAll("[name]")];
      const choices = Object.fromEntries(controls.map(({ name, value }) => [name, value]));
      askForVisitor(button.value, { choices, draws: ofEachTable("draws"), ...fitted() });
    },
  };

  // This runs before dcc.Upload, which drops a file that is too large without a word.
  function checkFileSize({ target, dataTransfer }) {
    const file = (dataTransfer ?? target).files?.[0];
    if (file && target.closest(".ways-in")) isSmallEnough(file.size, target);
  }

  // The clientside callback of each dcc.Upload.
  function upload(content, name) {
    if (!content) return;
    const id = dash_clientside.callback_context.triggered_id;
    // Emptied, so that the same file can be opened again.
    dash_clientside.set_props(id, { contents: null });
    askForVisitor(id.replace("-upload", ""), { source: { content, name } });
  }

  function start() {
    for (const kind of KINDS) {
      openLane(kind, ({ table }, { source }) => {
        // Only a table that could be read replaces the one before it.
        if (table) tables[kind] = { ...table, source };
      });
    }
    openLane("interval", (answer) => {
      interval = answer.interval ?? interval;
    });
    openLane("match", (answer) => {
      matched = answer;
      if (answer.changes) epifront.state.propose({ changes: answer.changes });
    });
    openLane("data-view");
    openLane("fits");

    document.addEventListener("parts", updateView);
    document.addEventListener("click", ({ target }) => ACTIONS[target.dataset?.act]?.(target));
    document.addEventListener("paste", (event) => {
      if (!event.target.matches?.(".ways-in textarea")) return;
      event.preventDefault();
      paste(event.target, event.clipboardData.getData("text/plain"));
    });
    for (const type of ["change", "drop"]) document.addEventListener(type, checkFileSize, { capture: true });
    document.addEventListener("change", ({ target }) => {
      if (target.matches(".ways-in textarea")) paste(target, target.value);
      else if (target.closest("[data-choices]")) choose(target);
    });
  }

  window.dash_clientside ??= {};
  dash_clientside.epifrontData = { upload };

  return { start };
})();
