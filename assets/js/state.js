// The page's whole state is the fields of its link. A value that the server offered (a slider's
// stop) is written at once; any other edit waits in a queue for the server to check it.
epifront.state = (() => {
  const queue = [];
  const listeners = [];
  const answerListeners = [];
  let fields = null;
  let defaults = {};
  let refused = null;
  let lastParsed = {};
  // The scales of the pictures of a run: see layouts/components/scales.py.
  let held = {};

  const link = () => fields?.toString() ?? "";
  const get = (name) => fields?.get(name) ?? defaults[name] ?? "";
  const announce = () => listeners.forEach((listener) => listener());
  const once = () => ({ ended: true });

  function write(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (value === defaults[name]) fields.delete(name);
      else fields.set(name, value);
    }
  }

  function complain(problem) {
    refused = problem?.field ?? null;
    // The editor shows its own mistakes.
    epifront.notices.problem(refused === "equations" ? null : problem?.text);
    if (problem?.question) epifront.notices.ask(problem.question);
  }

  function enqueue(edit, gesture, offered = false) {
    const last = queue.at(-1);
    if (last?.gesture === gesture && !last.sent) queue.pop();
    queue.push({ edit, gesture, offered });
    epifront.gate.pump("edit");
    announce();
  }

  function set(changes, gesture = once()) {
    if (fields) {
      write(changes);
      complain(null);
    }
    // An edit in flight would undo this one, so it follows that edit too.
    if (queue.length) enqueue({ changes, dragging: true }, gesture, true);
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

  function done(reply) {
    const { edit, gesture } = queue.shift();
    fields = new URLSearchParams(reply.link);
    const { model, preset } = edit.changes ?? {};
    const hasNewUnits = "units.change" in (edit.changes ?? {});
    if (!reply.problem && (model || preset || hasNewUnits || "open" in edit)) restartScales();
    for (const later of queue) if (later.offered) write(later.edit.changes);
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
    if (!fields && edit.open) enqueue({ open: "" }, once());
    complain({ text: "The server could not make that change. The scenario stays as it was." });
    announce();
  }

  function next() {
    if (!queue.length) return null;
    queue[0].sent = true;
    const view = document.querySelector("[data-view]")?.dataset.view;
    return { link: link(), view, look: epifront.theme.look(), ...queue[0].edit };
  }

  function start(optionDefaults) {
    defaults = optionDefaults;
    epifront.gate.open("edit", { next, done, failed });
    const openAddress = () => {
      epifront.address.forget();
      enqueue({ open: epifront.address.read() }, once());
    };
    addEventListener("popstate", openAddress);
    openAddress();
  }

  // The scenario and the named view options: all that a part's picture depends on.
  const scenario = (options, from = link()) =>
    fieldsOf(from).filter(([name]) => !(name in defaults) || options.includes(name));
  const key = (options, from) => JSON.stringify(scenario(options, from).sort());

  // Each move of a slider asks for every part's key, so the last link is parsed only once.
  function fieldsOf(text) {
    if (text !== lastParsed.text) lastParsed = { text, fields: [...new URLSearchParams(text)] };
    return lastParsed.fields;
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
    propose: (edit, gesture = once()) => enqueue(edit, gesture),
    onChange: (listener) => listeners.push(listener),
    onAnswer: (listener) => answerListeners.push(listener),
    isReady: () => fields !== null,
    isWaiting: () => queue.length > 0,
    isRefused: (name) => refused === name,
    isPending: (name) => queue.some(({ edit }) => name in (edit.changes ?? {})),
  };
})();
