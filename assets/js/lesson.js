// Sets the page up for the open step of a lesson: it covers the graphs that would give the answer
// away, and marks the controls that the step is about. layouts/views/lessons/staging.py says which.
epifront.lesson = (() => {
  const root = document.documentElement;
  // The step as the server last described it, and the text that it was read from.
  let step = null;
  let stepText;
  let isSetUp = false;
  // The graphs of this step that the visitor has asked to see after all.
  const uncovered = new Set();

  function read() {
    const text = document.querySelector("[data-step]")?.dataset.step;
    if (text === stepText) return;
    stepText = text;
    step = text ? JSON.parse(text) : null;
    uncovered.clear();
  }

  // Null outside a lesson, and in the moment before Dash has shown a new step.
  function current() {
    read();
    const isAtPlace = ([field, value]) => epifront.state.get(field) === value;
    return step && Object.entries(step.place).every(isAtPlace) ? step : null;
  }

  function coverFor(card) {
    const words = Object.assign(document.createElement("p"), { textContent: "This would give the answer away." });
    const button = Object.assign(document.createElement("button"), { textContent: "Show it anyway" });
    button.addEventListener("click", () => {
      uncovered.add(card.dataset.part);
      apply();
    });
    const cover = Object.assign(document.createElement("div"), { className: "cover" });
    cover.append(words, button);
    return cover;
  }

  function coverCards(hidden) {
    for (const card of document.querySelectorAll(".view .card[data-part]")) {
      const { part } = card.dataset;
      const isCovered = hidden.includes(part) && !uncovered.has(part);
      const cover = card.querySelector(":scope > .cover");
      if (isCovered && !cover) card.append(coverFor(card));
      if (!isCovered) cover?.remove();
    }
  }

  function markSubjects(subjects) {
    for (const control of document.querySelectorAll(".view .options > *")) {
      const field = control.dataset.field ?? control.querySelector("[data-field]")?.dataset.field;
      control.toggleAttribute("data-subject", subjects.includes(field));
    }
  }

  function apply() {
    read();
    if (!step && !isSetUp) return;
    isSetUp = step !== null;
    const { hidden = [], subjects = [], isAsking = false } = step ?? {};
    root.toggleAttribute("data-asking", isAsking);
    root.toggleAttribute("data-hides-notes", hidden.includes("notes"));
    coverCards(hidden);
    markSubjects(subjects);
  }

  function start() {
    epifront.state.onChange(apply);
    // Dash may show an edit's outputs a moment after the state has changed.
    document.addEventListener("parts", apply);
  }

  return { start, current };
})();
