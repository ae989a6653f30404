// Applies the theme and the display mode, and tells the server how graphs should look on this
// screen: see `Look` in layouts/state/state.py.
epifront.theme = (() => {
  // In pixels. Up to this width the graphs are small enough for their legends to need short names.
  const NARROW_WINDOW = 1200;
  // A window that is being resized redraws its graphs only once it has been still for this long.
  const RESIZE_PAUSE_MS = 200;
  // A graph that fills the screen has room for larger type, unless the screen is a phone's.
  const FILLED_TYPE_SCALE = 1.25;
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const isTouch = matchMedia("(pointer: coarse)");
  // The same query as in assets/css/modes.css.
  const isPhone = matchMedia("(max-width: 719px), (max-width: 900px) and (max-height: 500px)");
  let look = { phone: isPhone.matches };
  let applied = "";

  function apply() {
    const { get } = epifront.state;
    const root = document.documentElement;
    const dark = get("theme") === "auto" ? systemIsDark.matches : get("theme") === "dark";
    const typeScale = get("fill") && !isPhone.matches ? FILLED_TYPE_SCALE : 1;
    const wanted = `${dark} ${get("mode")} ${typeScale}`;
    if (wanted === applied) return;
    applied = wanted;
    root.dataset.theme = dark ? "dark" : "light";
    root.dataset.mode = get("mode");
    look = {
      dark,
      size: typeScale * Number(getComputedStyle(root).getPropertyValue("--graph-type")),
      narrow: innerWidth <= NARROW_WINDOW,
      touch: isTouch.matches,
      phone: isPhone.matches,
    };
    dash_clientside.set_props("look", { data: look });
  }

  function applyAfresh() {
    applied = "";
    apply();
    epifront.frame.apply();
    epifront.parts.refresh();
  }

  function start() {
    epifront.state.onChange(apply);
    systemIsDark.addEventListener("change", applyAfresh);
    let pause;
    addEventListener("resize", () => {
      clearTimeout(pause);
      pause = setTimeout(applyAfresh, RESIZE_PAUSE_MS);
    });
  }

  return { start, look: () => look };
})();
