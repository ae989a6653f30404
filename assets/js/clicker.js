// Runs a lesson from a presenter's clicker, which sends Page Down and Page Up, or the arrow keys.
// Onwards leads from a question to its answer, and from there to the next question.
epifront.clicker = (() => {
  const MOVES = {
    PageDown: "onwards",
    ArrowRight: "onwards",
    ArrowDown: "onwards",
    PageUp: "backwards",
    ArrowLeft: "backwards",
    ArrowUp: "backwards",
  };
  const CONTROL = "input, select, textarea";
  // Presses that came while the page was still on its way to a step.
  const waiting = [];
  // Whether the focus was last put somewhere with a mouse or a finger, and not with the keyboard.
  let wasPointed = false;

  // Whether the key does its usual job instead: moving a slider, a caret or the page.
  function isTaken({ key, target }) {
    const isPresenting = epifront.state.get("mode") === "present";
    const isPageKey = key.startsWith("Page");
    if (target.matches("textarea")) return true;
    if (!target.matches(CONTROL)) return !isPresenting && (key === "ArrowUp" || key === "ArrowDown");
    if (isPageKey) return !isPresenting && !wasPointed;
    // A lecturer who has dragged a slider leaves the focus on it, and then picks up the clicker.
    const isLeftBehind = isPresenting && wasPointed && target.matches("[type=range], select");
    return !isLeftBehind;
  }

  function keydown(event) {
    if (event.key === "Tab") wasPointed = false;
    const move = MOVES[event.key];
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey;
    if (!move || hasModifier || event.defaultPrevented || !epifront.state.get("lesson")) return;
    if (document.querySelector("dialog[open]") || isTaken(event)) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down would race through the questions.
    if (event.repeat) return;
    if (event.target.matches(CONTROL)) event.target.blur();
    waiting.push(move);
    makeNextMove();
  }

  function makeNextMove() {
    while (waiting.length && !epifront.state.isWaiting()) {
      if (!epifront.state.get("lesson")) waiting.length = 0;
      const step = epifront.lesson.current();
      if (!step) return;
      const changes = step[waiting.shift()];
      if (changes) epifront.state.propose({ changes });
    }
  }

  function start() {
    // On the body, so after a picture's own listeners but before those that move a slider.
    document.body.addEventListener("keydown", keydown);
    addEventListener("pointerdown", () => (wasPointed = true), true);
    epifront.state.onChange(makeNextMove);
    document.addEventListener("parts", makeNextMove);
  }

  return { start };
})();
