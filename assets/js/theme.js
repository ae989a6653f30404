// Applies the display options, and tells the server how graphs should look on this screen.
epifront.theme = (() => {
  const SMALL_WINDOW = 1200;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const isTouch = matchMedia("(pointer: coarse)");
  const isPhone = matchMedia("(max-width: 719px), (max-width: 900px) and (max-height: 500px)");
  let look = { phone: isPhone.matches };
  let applied = "";

  function apply() {
    const { get } = epifront.state;
    const root = document.documentElement;
    const dark = get("theme") === "auto" ? systemIsDark.matches : get("theme") === "dark";
    const wanted = `${dark} ${get("mode")}`;
    if (wanted === applied) return;
    applied = wanted;
    Object.assign(root.dataset, { theme: dark ? "dark" : "light", mode: get("mode") });
    const size = Number(getComputedStyle(root).getPropertyValue("--graph-type"));
    const narrow = innerWidth <= SMALL_WINDOW;
    look = { dark, size, narrow, touch: isTouch.matches, phone: isPhone.matches };
    dash_clientside.set_props("look", { data: look });
  }

  function renew() {
    applied = "";
    apply();
    epifront.frame.apply();
    epifront.parts.refresh();
  }

  function start() {
    epifront.state.onChange(apply);
    systemIsDark.addEventListener("change", renew);
    // The size of type follows the window's.
    let resizing;
    addEventListener("resize", () => {
      clearTimeout(resizing);
      resizing = setTimeout(renew, 200);
    });
  }

  return { start, look: () => look };
})();
