// Binds choosers and buttons to the state, by the data attributes that layouts/widgets.py writes.
epifront.controls = (() => {
  const all = (selector) => document.querySelectorAll(selector);

  // The preset that is exactly the present scenario, if there is one.
  function preset(select) {
    const holds = ([name, text]) => epifront.state.get(name) === text;
    const matches = ({ dataset }) =>
      dataset.link && [...new URLSearchParams(dataset.link)].every(holds);
    return [...select.options].find(matches)?.value ?? "";
  }

  function sync() {
    const { get, isPending, isReady } = epifront.state;
    if (!isReady()) return;
    all(".slider").forEach(epifront.sliders.sync);
    for (const select of all("select[data-field]")) {
      const { field } = select.dataset;
      if (!isPending(field)) select.value = field === "preset" ? preset(select) : get(field);
    }
    for (const button of all("[data-choose]")) {
      const chosen = get(button.dataset.choose) === button.value;
      if (button.getAttribute("aria-pressed") === String(chosen)) continue;
      button.setAttribute("aria-pressed", chosen);
      // The row of tabs scrolls where the window is narrow.
      const row = button.closest(".tabs");
      if (chosen && row) row.scrollLeft = button.offsetLeft - row.offsetLeft - row.clientWidth / 3;
    }
  }

  function closeMenus(except) {
    for (const menu of all("details.menu[open]")) if (!menu.contains(except)) menu.open = false;
  }

  function click({ target }) {
    closeMenus(target);
    if (target.matches("dialog")) target.close();
    if (target.id === "problem") dismissProblem();
    const button = target.closest("button");
    if (!button) return;
    const { choose, edit, action } = button.dataset;
    if (choose) epifront.state.set({ [choose]: button.value });
    if (edit) epifront.state.propose(JSON.parse(edit));
    if (action) epifront.actions[action](button);
  }

  function escape() {
    document.activeElement.closest("details.menu")?.querySelector("summary").focus();
    closeMenus(null);
    dismissProblem();
  }

  function dismissProblem() {
    epifront.state.complain(null);
    sync();
  }

  function start() {
    document.addEventListener("click", click);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && escape());
    document.addEventListener("change", ({ target }) => {
      if (!target.matches("select[data-field]")) return;
      epifront.state.propose({ changes: { [target.dataset.field]: target.value } });
    });
    epifront.state.onChange(sync);
  }

  return { start };
})();
