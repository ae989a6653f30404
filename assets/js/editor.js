// The Model tab's editor: proposes the text after a pause, marks a mistake at its line, and keeps
// what was typed in this browser, since a link holds only a text that works.
epifront.editor = (() => {
  const PAUSE_MS = 500;
  const KEY = "epifront.drafts";
  const MOST_DRAFTS = 12;
  // The sliders are drawn a little after the answer that brings them.
  const REVEAL_MS = 3000;
  // `base` is the text of the scenario that the draft was typed over, or last became, and `settings`
  // are that scenario's sliders, kernels and units.
  let draft = null;
  let drafts = [];
  let shown = {};
  let mistake = null;
  let pause = null;
  let proposedOver = "";

  const byId = (id) => document.getElementById(id);
  const accepted = () => epifront.state.get("equations");

  function load() {
    try {
      drafts = JSON.parse(localStorage.getItem(KEY)) ?? drafts;
    } catch {} // In a sandboxed frame, drafts last only as long as the page.
  }

  // Also gives every draft of the scenario's text the settings that it has now.
  function save(changed) {
    load();
    if (changed) drafts = [changed, ...drafts.filter(({ id, text }) => id !== changed.id && text !== changed.text)];
    drafts.length = Math.min(drafts.length, MOST_DRAFTS);
    const own = drafts.filter(({ base }) => base === accepted());
    if (!own.length && !changed) return;
    const isSetting = ([name]) => !/^(v|model|equations|pin\..*)$/.test(name);
    const settings = Object.fromEntries(epifront.state.scenario(["units"]).filter(isSetting));
    for (const each of own) each.settings = settings;
    try {
      localStorage.setItem(KEY, JSON.stringify(drafts));
    } catch {}
  }

  // Behind the textarea, each line again: for its number, its height and the mark of a mistake.
  function drawLines(text) {
    const lines = text.split("\n").map((line, index) => {
      const row = document.createElement("div");
      if (mistake?.line !== index + 1) return (row.textContent = line), row;
      const [letters, place] = [[...line], mistake.column - 1];
      const mark = Object.assign(document.createElement("mark"), { textContent: letters[place] ?? " " });
      row.append(letters.slice(0, place).join(""), mark, letters.slice(place + 1).join(""));
      row.className = "mistake";
      return row;
    });
    byId("editor-lines").replaceChildren(...lines);
    byId("editor").setAttribute("aria-invalid", Boolean(mistake));
    byId("editor-problem").textContent = mistake?.text ?? "";
    if (mistake?.mended) byId("editor-problem").append(" ", mendingButton(mistake.mended));
  }

  function mendingButton(text) {
    const button = Object.assign(document.createElement("button"), { textContent: "Write it in", value: text });
    button.dataset.action = "write-text";
    return button;
  }

  function listDrafts(inEditor) {
    const others = drafts.filter((each) => each.text !== inEditor && each.id !== draft?.id);
    const option = ({ id, text }) =>
      new Option(`${new Date(id).toLocaleString()}: ${text.trim().split("\n")[0].slice(0, 40)}`, id);
    byId("drafts").replaceChildren(new Option("Bring back a text typed earlier…", ""), ...others.map(option));
    byId("drafts").hidden = !others.length;
  }

  function put(text, readOnly = false) {
    dash_clientside.set_props("editor", { value: text, readOnly });
    drawLines(text);
    listDrafts(text);
  }

  function propose() {
    clearTimeout(pause);
    pause = null;
    proposedOver = epifront.state.link();
    epifront.state.propose({ changes: { equations: draft.text } }, (shown.gesture ??= { ended: true }));
  }

  function typed(text) {
    draft = { id: draft?.id ?? Date.now(), base: accepted(), text };
    save(draft);
    drawLines(text);
    clearTimeout(pause);
    pause = setTimeout(propose, PAUSE_MS);
  }

  // A text that the page offers. Whatever was typed before stays in the list of drafts.
  function write(text) {
    [draft, mistake] = [null, null];
    typed(text);
    put(text);
    propose();
    byId("editor").focus();
  }

  // A new parameter's slider may be folded away, or below the end of the sidebar.
  function revealNewSliders(link) {
    const before = new URLSearchParams(link);
    const added = [...new URLSearchParams(epifront.state.link()).keys()].filter((name) => !before.has(name));
    const giveUpAt = performance.now() + REVEAL_MS;
    (function look() {
      const slider = [...document.querySelectorAll(".controls .slider")].find((each) => added.includes(each.dataset.field));
      if (!slider) return added.length && performance.now() < giveUpAt && requestAnimationFrame(look);
      if (slider.closest("details")) slider.closest("details").open = true;
      // Only the sidebar scrolls, so that the line being typed stays where it is.
      const sidebar = slider.closest(".controls");
      const [own, frame] = [slider.getBoundingClientRect(), sidebar.getBoundingClientRect()];
      if (own.top < frame.top || own.bottom > frame.bottom) sidebar.scrollTop += own.top - frame.top - frame.height / 2;
      slider.classList.add("new");
    })();
  }

  // With its own settings, not those of whatever scenario has come since.
  function bringBack(id) {
    const { base, settings } = drafts.find((each) => each.id === id);
    epifront.state.propose({ changes: { ...settings, model: "custom", equations: base }, restores: id });
  }

  function answered({ changes, restores }, { problem }) {
    if (restores) {
      if (!problem) shown = { restored: drafts.find(({ id }) => id === restores) };
    } else if (draft && changes?.equations !== undefined && !changes.model) {
      mistake = problem;
      shown.source = draft.base = accepted();
      save(draft);
      if (byId("editor")) drawLines(byId("editor").value);
      if (!problem) revealNewSliders(proposedOver);
    } else if (!problem && (changes?.model || changes?.copy)) {
      // A model that is asked for by name opens as it is. Any draft stays in the list.
      shown = { isAskedFor: true, takesFocus: Boolean(changes.copy) };
    } else if (mistake && !problem && draft?.base === accepted() && changes?.dispersal) {
      // nearby(…) is a mistake only while the dispersal is diffusion.
      propose();
    }
  }

  // Shows the scenario's text, or the unfinished one that was typed over it.
  function follow() {
    const area = byId("editor");
    if (!area || epifront.state.isWaiting()) return;
    const source = accepted() || document.querySelector("[data-source]")?.dataset.source;
    if (source === undefined || (area === shown.area && source === shown.source)) return;
    clearTimeout(pause);
    pause = null;
    const { isAskedFor, takesFocus, restored } = shown;
    shown = { area, source };
    mistake = null;
    load();
    const isUnfinished = ({ base, text }) => base === accepted() && text !== base;
    draft = restored || (accepted() && !isAskedFor && drafts.find(isUnfinished)) || null;
    area.setAttribute("aria-describedby", "editor-problem");
    area.setAttribute("autocapitalize", "off");
    put(draft?.text ?? source, !accepted());
    if (draft) propose();
    if (takesFocus) area.focus();
  }

  function start() {
    document.addEventListener("input", ({ target }) => target.id === "editor" && typed(target.value));
    // Before whatever is clicked next can change the scenario.
    document.addEventListener("focusout", ({ target }) => target.id === "editor" && pause && propose());
    document.addEventListener("change", ({ target }) => {
      if (target.id === "drafts" && target.value) bringBack(Number(target.value));
    });
    epifront.state.onAnswer(answered);
    epifront.state.onChange(follow);
    epifront.state.onChange(() => accepted() && !epifront.state.isWaiting() && save());
  }

  return { start, write };
})();
