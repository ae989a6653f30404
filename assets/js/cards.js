// Brings the card that the link's `focus` names into view, and on a phone shows how many there are.
epifront.cards = (() => {
  let focused = "";
  let counted = null;

  const row = () => document.querySelector(".view");
  const bringIn = (card) => card.scrollIntoView({ block: "nearest", inline: "center" });

  function focus() {
    const { get } = epifront.state;
    const wanted = ["focus", "view", "lesson", "step", "guess"].map(get).join();
    if (wanted === focused || epifront.state.isWaiting()) return;
    focused = wanted;
    document.querySelector(".focus")?.classList.remove("focus");
    const card = get("focus") && row()?.querySelector(`[data-part="${get("focus")}"]`);
    if (!card) return;
    card.classList.add("focus");
    bringIn(card);
    // The lesson's text comes first, where both do not fit.
    if (get("lesson")) bringIn(document.getElementById("banner"));
  }

  function markPlace() {
    const { scrollLeft, scrollWidth, clientWidth } = row();
    const buttons = document.querySelectorAll("#pager button");
    const place = Math.round(((buttons.length - 1) * scrollLeft) / (scrollWidth - clientWidth || 1));
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === place));
  }

  function count() {
    if (!row() || row() === counted || !epifront.theme.look().phone) return;
    counted = row();
    const isRow = counted.scrollWidth > counted.clientWidth;
    const buttons = [...(isRow ? counted.children : [])].map((card, index) => {
      const button = Object.assign(document.createElement("button"), { textContent: index + 1 });
      button.title = card.querySelector("h2")?.textContent ?? "";
      button.onclick = () => bringIn(card);
      return button;
    });
    document.getElementById("pager").replaceChildren(...buttons);
    counted.addEventListener("scroll", markPlace, { passive: true });
    markPlace();
  }

  function start() {
    epifront.state.onChange(count);
    epifront.state.onChange(focus);
  }

  return { start };
})();
