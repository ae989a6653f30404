// Folds the sidebar away, and shrinks the headline to one line. The visitor's own choice, which is
// in the link, wins. Without one, the open view and the display mode decide. The outcome is written
// on <html>, as data-sidebar and data-headline, and the style sheets do the rest.
epifront.frame = (() => {
  const root = document.documentElement;
  // By the name of a view: how it starts, from its `View` in layouts/components/parts.py.
  let views = {};

  const get = (name) => epifront.state.get(name);
  const isPresenting = () => get("mode") === "present";

  function usualSidebar() {
    // A phone has no room for both a lesson's text and the sliders.
    const isCrowded = epifront.theme.look().phone && get("lesson");
    return views[get("view")]?.foldsSidebar || isPresenting() || isCrowded ? "folded" : "open";
  }

  function usualHeadline() {
    const needsRoom = isPresenting() || get("lesson") || epifront.theme.look().phone;
    return views[get("view")]?.shrinksHeadline || needsRoom ? "line" : "full";
  }

  // By the field of the link: its value while the piece is large, while it is small, and unasked.
  const PIECES = {
    sidebar: { large: "open", small: "folded", usual: usualSidebar },
    headline: { large: "full", small: "line", usual: usualHeadline },
  };

  function apply() {
    for (const [field, { large, usual }] of Object.entries(PIECES)) {
      const wanted = get(field) || usual();
      if (root.dataset[field] === wanted) continue;
      root.dataset[field] = wanted;
      const button = document.querySelector(`[data-action="fold"][value="${field}"]`);
      button.setAttribute("aria-expanded", wanted === large);
    }
    const isInLesson = get("lesson") !== "";
    if (root.hasAttribute("data-lesson") !== isInLesson) root.toggleAttribute("data-lesson");
  }

  // Going back to what the view would do anyway leaves the choice to each view again.
  function toggle(field) {
    const { large, small, usual } = PIECES[field];
    const wanted = root.dataset[field] === large ? small : large;
    epifront.state.set({ [field]: wanted === usual() ? "" : wanted });
  }

  function start() {
    views = JSON.parse(document.getElementById("page").dataset.views);
    epifront.state.onChange(() => epifront.state.isReady() && apply());
  }

  return { start, apply, toggle };
})();
