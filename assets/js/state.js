// The page's whole state is the fields of its link.
//
// There are two ways to change it. `set` writes a value that the server has offered, such as a
// slider's stop, at once. `propose` queues any other edit for layouts/editing.py to check.
// Edits of one `gesture`, such as a drag, make one entry in the browser's history.
epifront.state = (() => {
  // Each entry holds an `edit`, its `gesture`, and whether it `isOffered` and `isSent`.
  const queue = [];
  const changeListeners = [];
  const answerListeners = [];
  // Null until the server has read the address.
  let fields = null;
  // The view's options, by name, with the values that a link leaves out.
  let defaults = {};
  let refusedField = null;
  // The scales of the pictures of a run: see layouts/components/scales.py.
  let held = {};
  // Each move of a slider asks for every part's key, so those of the last link are kept.
  let lastKeys = { link: null, byOptions: new Map() };

  const link = () => fields?.toString() ?? "";
  const get = (name) => fields?.get(name) ?? defaults[name] ?? "";
  const announce = () => changeListeners.forEach((listener) => listener());
  const singleGesture = () => ({ ended: true });

  function write(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (value === defaults[name]) fields.delete(name);
      else fields.set(name, value);
    }
  }

  // Shows the server's objection to an edit, or clears it if `problem` is null.
  function complain(problem) {
    refusedField = problem?.field ?? null;
    // The editor shows its own mistakes.
    epifront.notices.problem(refusedField === "equations" ? null : problem?.text);
    if (problem?.question) epifront.notices.ask(problem.question);
  }

  // An edit replaces one of the same gesture that is still waiting.
  function enqueue(edit, gesture, { isOffered = false } = {}) {
    const last = queue.at(-1);
    if (last?.gesture === gesture && !last.isSent) queue.pop();
    queue.push({ edit, gesture, isOffered, isSent: false });
    epifront.gate.pump("edit");
    announce();
  }

  function set(changes, gesture = singleGesture()) {
    if (fields) {
      write(changes);
      complain(null);
    }
    // An edit in flight would undo this one, so it follows that edit too.
    if (queue.length) enqueue({ changes, dragging: true }, gesture, { isOffered: true });
    else announce();
    if (!fields) return;
    epifront.gate.afterSending(() => epifront.address.record(link(), gesture));
    epifront.address.publish();
  }

  // An answer to a request from before the last fresh start does not bring its scales back.
  function hold(scales, request) {
    if (request.held.start === held.start) held = { ...scales, start: held.start };
  }

  function restartScales(fit = false) {
    held = { start: (held.start ?? 0) + 1, fit };
  }

  function needsNewScales(edit) {
    const changes = edit.changes ?? {};
    return Boolean(changes.model || changes.preset) || "units.change" in changes || "open" in edit;
  }

  function next() {
    if (!queue.length) return null;
    queue[0].isSent = true;
    const view = document.querySelector("[data-view]")?.dataset.view;
    return { link: link(), view, look: epifront.theme.look(), ...queue[0].edit };
  }

  function done(reply) {
    const { edit, gesture } = queue.shift();
    fields = new URLSearchParams(reply.link);
    if (!reply.problem && needsNewScales(edit)) restartScales();
    for (const later of queue) if (later.isOffered) write(later.edit.changes);
    complain(reply.problem);
    // A link that was refused stays in the address bar, where it can be mended.
    if (!reply.problem && !queue.some((later) => "open" in later.edit)) {
      if ("open" in edit) epifront.address.replace(link());
      else epifront.address.record(link(), gesture);
    }
    answerListeners.forEach((listener) => listener(edit, reply));
    epifront.address.publish();
    announce();
  }

  function failed() {
    const { edit } = queue.shift();
    // A page whose first link fails shows the default scenario, and not nothing.
    if (!fields && edit.open) enqueue({ open: "" }, singleGesture());
    complain({ text: "The server could not make that change. The scenario stays as it was." });
    announce();
  }

  function start(optionDefaults) {
    defaults = optionDefaults;
    epifront.gate.open("edit", { next, done, failed });
    const openAddress = () => {
      epifront.address.forget();
      enqueue({ open: epifront.address.read() }, singleGesture());
    };
    addEventListener("popstate", openAddress);
    openAddress();
  }

  // The scenario's fields and the named options of the view: all that a part depends on.
  const scenario = (options, from = link()) =>
    [...new URLSearchParams(from)].filter(([name]) => !(name in defaults) || options.includes(name));

  // The same as a text, which is equal for two links that would draw the part alike.
  function key(options, from = link()) {
    if (from !== lastKeys.link) lastKeys = { link: from, byOptions: new Map() };
    const { byOptions } = lastKeys;
    const names = options.join();
    if (!byOptions.has(names)) byOptions.set(names, JSON.stringify(scenario(options, from).sort()));
    return byOptions.get(names);
  }

  return {
    start,
    link,
    request: () => ({ link: link(), page: location.origin + location.pathname, look: epifront.theme.look(), held }),
    hold,
    restartScales,
    get,
    scenario,
    key,
    set,
    complain,
    propose: (edit, gesture = singleGesture()) => enqueue(edit, gesture),
    onChange: (listener) => changeListeners.push(listener),
    onAnswer: (listener) => answerListeners.push(listener),
    isReady: () => fields !== null,
    isWaiting: () => queue.length > 0,
    isRefused: (name) => refusedField === name,
    isPending: (name) => queue.some(({ edit }) => name in (edit.changes ?? {})),
  };
})();
