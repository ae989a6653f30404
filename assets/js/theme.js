// Applies the display options, and dresses figures in the style sheet's colours and type.
epifront.theme = (() => {
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const isTouch = matchMedia("(pointer: coarse)");
  let look = "";

  function apply() {
    const { get } = epifront.state;
    const root = document.documentElement.dataset;
    const automatic = systemIsDark.matches ? "dark" : "light";
    root.theme = get("theme") === "auto" ? automatic : get("theme");
    root.mode = get("mode");
    for (const view of document.querySelectorAll("[data-view]")) {
      view.classList.toggle("shown", view.dataset.view === get("view"));
    }
    for (const element of document.querySelectorAll("[data-shown-with]")) {
      element.classList.toggle("shown", get(element.dataset.shownWith) !== "");
    }
    const before = look;
    look = `${root.theme} ${root.mode}`;
    if (before !== look) epifront.parts.repaint();
  }

  // Copies a figure, with the given style's value for each "var(--name)" and size in "em".
  function resolve(value, style) {
    if (typeof value === "string") {
      if (value.startsWith("var(--")) return style.getPropertyValue(value.slice(4, -1)).trim();
      const isSize = /^-?[\d.]{1,5}em$/.test(value);
      return isSize ? parseFloat(value) * style.getPropertyValue("--graph-type") : value;
    }
    if (Array.isArray(value)) return value.map((item) => resolve(item, style));
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, resolve(v, style)]));
  }

  const TEMPLATE = (() => {
    const axis = {
      gridcolor: "var(--grid)",
      linecolor: "var(--axis)",
      tickcolor: "var(--axis)",
      ticks: "outside",
      ticklen: 4,
      showline: true,
      zeroline: false,
      exponentformat: "power",
      title: { standoff: 6, font: { size: "1.08em" } },
    };
    // Spares plotly.js a search for labels past the top or bottom, where the margins leave none.
    const upright = { ticklabeloverflow: "allow" };
    const layout = {
      font: { family: "var(--sans)", size: "1em", color: "var(--ink-soft)" },
      paper_bgcolor: "var(--card)",
      plot_bgcolor: "var(--card)",
      // Fixed margins keep the axes still while the tick labels change.
      margin: { l: "5em", r: "1.4em", t: "2.6em", b: "3.5em" },
      xaxis: axis,
      yaxis: { ...axis, ...upright },
      legend: { bgcolor: "rgba(0,0,0,0)" },
      hoverlabel: { bgcolor: "var(--card)", bordercolor: "var(--axis)", font: { color: "var(--ink)" } },
      // On a touch screen a drag scrolls the page.
      dragmode: isTouch.matches ? false : "zoom",
    };
    const data = { scatter: [{ line: { width: "0.19em" } }], heatmap: [{ colorbar: upright }] };
    return { layout, data };
  })();

  // Hung from the top edge: a legend that stands on the plot is misplaced after a resize.
  const LEGEND = { orientation: "h", x: 0, yref: "container", y: 1, yanchor: "top" };

  function dress(figure, element = document.documentElement) {
    const layout = { legend: LEGEND, ...figure.layout, template: TEMPLATE };
    return resolve({ ...figure, layout }, getComputedStyle(element));
  }

  function start() {
    epifront.state.onChange(apply);
    systemIsDark.addEventListener("change", apply);
    // The size of type follows the window's.
    let resizing;
    let width = innerWidth;
    addEventListener("resize", () => {
      if (width === innerWidth) return;
      width = innerWidth;
      clearTimeout(resizing);
      resizing = setTimeout(epifront.parts.repaint, 200);
    });
  }

  return { start, dress };
})();
