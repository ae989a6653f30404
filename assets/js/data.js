// The Data tab's side in the browser, which alone keeps the tables. The server keeps none, so each
// change of a choice sends the table again. layouts/views/data/callbacks.py has the other side.
(() => {
  const QUIET_MS = 500;
  const accepted = {};
  const sent = {};
  let serial = 0;
  let lastChange = -Infinity;

  const put = (id, data) => dash_clientside.set_props(id, { data: { ...data, n: ++serial } });

  function sendQuietly(kind, request) {
    put(`${kind}-ask`, request);
    sent[kind] = { source: request.source, n: serial };
  }

  function send(kind, request) {
    epifront.notices.problem("");
    sendQuietly(kind, request);
  }

  const choicesIn = (element) =>
    Object.fromEntries([...element.querySelectorAll("[name]")].map(({ name, value }) => [name, value]));

  function fits(size, element) {
    const largest = Number(element.closest(".ways-in").dataset.largest);
    if (size <= largest) return true;
    epifront.notices.problem(`The table was not opened: it is larger than ${largest / 1e6} MB. Nothing was changed.`);
    return false;
  }

  function paste(box, text) {
    box.value = "";
    if (text.trim() && fits(text.length, box)) send(box.name, { source: { text } });
  }

  const actions = {
    example: ({ value }) => send(value, { source: {} }),
    answer: choose,
    save: ({ value }) => put("fits-ask", { what: value, link: epifront.state.link() }),
    ask(button) {
      epifront.notices.problem("");
      put(`${button.value}-ask`, { choices: choicesIn(button.closest(".card")), link: epifront.state.link() });
    },
  };

  // Only what the user has touched is an answer. The server decides whether a default will do.
  function choose(control) {
    const { dataset } = control.closest("[data-choices]");
    const before = JSON.parse(dataset.answers);
    const choices = { ...before, [control.name]: control.value };
    // The next change may come before the server's reply.
    dataset.answers = JSON.stringify(choices);
    send(dataset.choices, { source: accepted[dataset.choices], choices, before, changed: control.name });
  }

  document.addEventListener("click", ({ target }) => actions[target.dataset?.act]?.(target));
  document.addEventListener("paste", (event) => {
    if (!event.target.matches?.(".ways-in textarea")) return;
    event.preventDefault();
    paste(event.target, event.clipboardData.getData("text/plain"));
  });
  // Before dcc.Upload, which drops a file that is too large without a word.
  for (const type of ["change", "drop"]) {
    document.addEventListener(
      type,
      ({ target, dataTransfer }) => {
        const file = (dataTransfer ?? target).files?.[0];
        if (file && target.closest(".ways-in")) fits(file.size, target);
      },
      true,
    );
  }
  document.addEventListener("change", ({ target }) => {
    if (target.matches(".ways-in textarea")) paste(target, target.value);
    else if (target.closest("[data-choices]")) choose(target);
  });

  // The controls are about to be replaced. An open fold stays open, and the keyboard keeps its place.
  function keepPlace(held) {
    const old = held?.querySelector(".more");
    if (!old) return;
    const focused = held.contains(document.activeElement) && document.activeElement.name;
    const watcher = new MutationObserver(() => {
      const fresh = held.querySelector(".more");
      if (!fresh || fresh === old) return;
      watcher.disconnect();
      fresh.open ||= old.open;
      if (focused) held.querySelector(`[name="${focused}"]`)?.focus({ preventScroll: true });
    });
    watcher.observe(held, { childList: true, subtree: true });
  }

  const element = (type, props) => ({ namespace: "dash_html_components", type, props });

  window.dash_clientside ??= {};
  dash_clientside.epifrontData = {
    upload(content, name) {
      const id = dash_clientside.callback_context.triggered_id;
      if (!content) return;
      // Emptied, so that the same file can be opened again.
      dash_clientside.set_props(id, { contents: null });
      send(id.replace("-upload", ""), { source: { content, name } });
    },

    // Only a table that could be read replaces the one before it.
    accept({ kind, n }) {
      if (sent[kind]?.n === n) accepted[kind] = sent[kind].source;
    },

    // A view that has had no table opens on its example.
    show(panel) {
      const kind = dash_clientside.callback_context.outputs_list.id.replace("-table", "");
      if (!panel && !sent[kind]) sendQuietly(kind, { source: {} });
      keepPlace(document.getElementById(`${kind}-table`));
      // Dash edits what it is given, and the store must serve again when the view is reopened.
      return structuredClone(panel ?? null);
    },

    // An edit passes at once, but of a drag only the end: these views solve many scenarios.
    async settle(link) {
      const [before, now] = [lastChange, (lastChange = performance.now())];
      if (now - before > QUIET_MS) return link;
      await new Promise((done) => setTimeout(done, QUIET_MS));
      return lastChange === now ? link : dash_clientside.no_update;
    },

    progress: (busy) => (busy ? [element("Progress", { "aria-label": "Progress" }), "Working…"] : null),

    matched(result, link) {
      const fields = new URLSearchParams(link);
      const holds = result && Object.entries(result.fields).every(([name, text]) => fields.get(name) === text);
      return holds ? result.text : "";
    },
  };
})();
