// Brings the card that the link's `focus` names into view. On a phone, where the cards stand in a
// row that is swiped through, it also keeps a numbered button for each.
epifront.cards = (() => {
  // A change in any of these brings the card into view again.
  const PLACE = ["focus", "view", "lesson", "step", "guess"];
  let focusedAt = "";
  let numberedRow = null;

  const row = () => document.querySelector(".view");
  const bringIn = (card) => card.scrollIntoView({ block: "nearest", inline: "center" });

  function focus() {
    const { get, isWaiting } = epifront.state;
    const place = PLACE.map(get).join();
    if (place === focusedAt || isWaiting()) return;
    focusedAt = place;
    document.querySelector(".focus")?.classList.remove("focus");
    const card = get("focus") && row()?.querySelector(`[data-part="${get("focus")}"]`);
    if (!card) return;
    card.classList.add("focus");
    bringIn(card);
    // The lesson's text comes first, where both do not fit.
    if (get("lesson")) bringIn(document.getElementById("banner"));
  }

  function pressButtonOfCardInSight() {
    const { scrollLeft, scrollWidth, clientWidth } = row();
    const buttons = document.querySelectorAll("#pager button");
    const shareScrolled = scrollLeft / (scrollWidth - clientWidth || 1);
    const inSight = Math.round((buttons.length - 1) * shareScrolled);
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === inSight));
  }

  function buttonFor(card, index) {
    const button = document.createElement("button");
    button.textContent = index + 1;
    button.title = card.querySelector("h2")?.textContent ?? "";
    button.addEventListener("click", () => bringIn(card));
    return button;
  }

  function numberCards() {
    if (!row() || row() === numberedRow || !epifront.theme.look().phone) return;
    numberedRow = row();
    const isSwiped = getComputedStyle(numberedRow).display === "flex" && numberedRow.children.length > 1;
    const cards = isSwiped ? [...numberedRow.children] : [];
    document.getElementById("pager").replaceChildren(...cards.map(buttonFor));
    numberedRow.addEventListener("scroll", pressButtonOfCardInSight, { passive: true });
    pressButtonOfCardInSight();
  }

  function start() {
    epifront.state.onChange(numberCards);
    epifront.state.onChange(focus);
  }

  return { start };
})();
