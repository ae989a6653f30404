// The Model tab's editor. It proposes the text after a pause in typing, and shows the server's answer.
// editor-lines.js draws the text, and drafts.js keeps what was typed.
epifront.editor = (() => {
  // Long enough to fall between two statements, and not between two letters.
  const PAUSE_MS = 500;
  // The sliders are drawn a little after the answer that brings them.
  const REVEAL_MS = 3000;
  // Of a draft's first line, in the menu of drafts.
  const LONGEST_TITLE = 40;

  // The draft in the editor, or null while it holds the scenario's own text.
  let draft = null;
  let mistake = null;
  // The textarea as it was last filled: its `area`, the scenario's text as its `source`, and the
  // `gesture` that makes one entry in the history of all that is typed there.
  let shown = {};
  // How the next text is to open: as a `restored` draft, or `asItIs`, and whether it `takesFocus`.
  let opening = {};
  let pauseTimer = null;
  let linkBeforeProposal = "";

  const byId = (id) => document.getElementById(id);
  const accepted = () => epifront.state.get("equations");

  function mendingButton(text) {
    const button = Object.assign(document.createElement("button"), { textContent: "Write it in", value: text });
    button.dataset.action = "write-text";
    return button;
  }

  function draw(text) {
    epifront.editorLines.draw(text, mistake);
    byId("editor").setAttribute("aria-invalid", Boolean(mistake));
    byId("editor-problem").textContent = mistake?.text ?? "";
    if (mistake?.mended) byId("editor-problem").append(" ", mendingButton(mistake.mended));
  }

  function draftOption({ id, text }) {
    const title = text.trim().split("\n")[0].slice(0, LONGEST_TITLE);
    return new Option(`${new Date(id).toLocaleString()}: ${title}`, id);
  }

  function listDrafts(inEditor) {
    const others = epifront.drafts.all().filter(({ id, text }) => text !== inEditor && id !== draft?.id);
    byId("drafts").replaceChildren(new Option("Bring back a text typed earlier…", ""), ...others.map(draftOption));
    byId("drafts").hidden = !others.length;
  }

  function put(text, { readOnly }) {
    dash_clientside.set_props("editor", { value: text, readOnly });
    draw(text);
    listDrafts(text);
  }

  function stopWaiting() {
    clearTimeout(pauseTimer);
    pauseTimer = null;
  }

  function propose() {
    stopWaiting();
    linkBeforeProposal = epifront.state.link();
    shown.gesture ??= { ended: true };
    epifront.state.propose({ changes: { equations: draft.text } }, shown.gesture);
  }

  function typed(text) {
    draft = { id: draft?.id ?? Date.now(), base: accepted(), text };
    epifront.drafts.save(draft);
    draw(text);
    stopWaiting();
    pauseTimer = setTimeout(propose, PAUSE_MS);
  }

  // Puts in a text that the page offers. Whatever was typed before stays in the list of drafts.
  function write(text) {
    draft = null;
    mistake = null;
    typed(text);
    put(text, { readOnly: false });
    propose();
    byId("editor").focus();
  }

  // A slider may be folded away, or below the end of the sidebar.
  function reveal(slider) {
    if (slider.closest("details")) slider.closest("details").open = true;
    // Only the sidebar scrolls, so that the line being typed stays where it is.
    const sidebar = slider.closest(".controls");
    const own = slider.getBoundingClientRect();
    const frame = sidebar.getBoundingClientRect();
    const isOutOfSight = own.top < frame.top || own.bottom > frame.bottom;
    if (isOutOfSight) sidebar.scrollTop += own.top - frame.top - frame.height / 2;
    slider.classList.add("new");
  }

  function revealNewSlider() {
    const before = new URLSearchParams(linkBeforeProposal);
    const added = [...new URLSearchParams(epifront.state.link()).keys()].filter((name) => !before.has(name));
    const giveUpAt = performance.now() + REVEAL_MS;

    function lookForIt() {
      const sliders = [...document.querySelectorAll(".controls .slider")];
      const slider = sliders.find((each) => added.includes(each.dataset.field));
      if (slider) reveal(slider);
      else if (performance.now() < giveUpAt) requestAnimationFrame(lookForIt);
    }

    if (added.length) lookForIt();
  }

  // A draft comes back with its own settings, not those of whatever scenario has come since.
  function bringBack(id) {
    const { base, settings } = epifront.drafts.withId(id);
    epifront.state.propose({ changes: { ...settings, model: "custom", equations: base }, restores: id });
  }

  function openNext(how) {
    shown = {};
    opening = how;
  }

  function takeVerdict(problem) {
    mistake = problem;
    shown.source = accepted();
    draft.base = accepted();
    epifront.drafts.save(draft);
    if (byId("editor")) draw(byId("editor").value);
    if (!problem) revealNewSlider();
  }

  function answered({ changes, restores }, { problem }) {
    if (restores) {
      if (!problem) openNext({ restored: epifront.drafts.withId(restores) });
    } else if (draft && changes?.equations !== undefined && !changes.model) {
      takeVerdict(problem);
    } else if (!problem && (changes?.model || changes?.copy)) {
      // A model that is asked for by name opens as it is. Any draft stays in the list.
      openNext({ asItIs: true, takesFocus: Boolean(changes.copy) });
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
    stopWaiting();
    const { restored, asItIs, takesFocus } = opening;
    opening = {};
    shown = { area, source };
    mistake = null;
    epifront.drafts.load();
    draft = restored || (accepted() && !asItIs && epifront.drafts.unfinished()) || null;
    area.setAttribute("aria-describedby", "editor-problem");
    area.setAttribute("autocapitalize", "off");
    put(draft?.text ?? source, { readOnly: !accepted() });
    if (draft) propose();
    if (takesFocus) area.focus();
    epifront.editorLines.showBeginning();
  }

  function start() {
    epifront.editorLines.start();
    document.addEventListener("input", ({ target }) => {
      if (target.id === "editor") typed(target.value);
    });
    // Before whatever is clicked next can change the scenario.
    document.addEventListener("focusout", ({ target }) => {
      if (target.id === "editor" && pauseTimer) propose();
    });
    document.addEventListener("change", ({ target }) => {
      if (target.id === "drafts" && target.value) bringBack(Number(target.value));
    });
    epifront.state.onAnswer(answered);
    epifront.state.onChange(follow);
    epifront.state.onChange(() => {
      if (accepted() && !epifront.state.isWaiting()) epifront.drafts.save();
    });
  }

  return { start, write };
})();
