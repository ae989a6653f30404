// Lets one card fill the screen: by its button, by the key F, or by `fill` in the link. Any card
// that holds `cards.fill_button` can. It is marked data-filled, and so is <html>.
epifront.fill = (() => {
  const BUTTON = '[data-action="fill"]';
  let filled = null;

  const buttonOf = (card) => card.querySelector(BUTTON);
  const isShown = (element) => element.getClientRects().length > 0;
  const cards = () => [...document.querySelectorAll(BUTTON)].filter(isShown).map((button) => button.closest(".card"));

  function mark(card, isFilled) {
    card.toggleAttribute("data-filled", isFilled);
    buttonOf(card).setAttribute("aria-pressed", isFilled);
  }

  function apply() {
    if (!epifront.state.isReady() || epifront.state.isWaiting()) return;
    const name = epifront.state.get("fill");
    const card = name ? (cards().find((each) => buttonOf(each).value === name) ?? null) : null;
    if (card !== filled) {
      if (filled) mark(filled, false);
      if (card) mark(card, true);
      filled = card;
      document.documentElement.toggleAttribute("data-filled", card !== null);
      // Whatever follows the window's size, such as the graphs' type, must follow this too.
      dispatchEvent(new Event("resize"));
    }
    if (name && !card) {
      epifront.state.set({ fill: "" });
      epifront.notices.problem(`fill: this view has no graph named “${name}”, so it is shown whole.`);
    }
  }

  function toggle(card) {
    epifront.state.set({ fill: card === filled ? "" : buttonOf(card).value });
  }

  // The card that the visitor most likely means: the one that they are at, or else the first in sight.
  function likeliest() {
    const all = cards();
    const isInSight = (card) => card.getBoundingClientRect().left >= 0;
    const matching = (selector) => all.find((card) => card.matches(selector));
    return matching(":has(:focus-visible)") ?? matching(":hover") ?? matching(".focus") ?? all.find(isInSight);
  }

  function keydown({ key, target, ctrlKey, metaKey, altKey, repeat }) {
    // Escape first closes a dialog or a menu, or takes back what was typed in a box.
    const isBusy = document.querySelector("dialog[open], details.menu[open], [data-typing]:focus");
    if (ctrlKey || metaKey || altKey || repeat || isBusy) return;
    if (key === "Escape" && filled) toggle(filled);
    const takesLetters = target.matches?.("textarea, select, input:not([type=range])");
    if ((key === "f" || key === "F") && !takesLetters) {
      const card = filled ?? likeliest();
      if (card) toggle(card);
    }
  }

  function start() {
    epifront.state.onChange(apply);
    // Before the page's other listeners, which would already have closed a menu.
    addEventListener("keydown", keydown, true);
  }

  return { start, toggle };
})();
