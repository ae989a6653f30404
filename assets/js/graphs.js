// Draws a figure with plotly.js, keeps it the size of its card, and turns a click on it into a
// change of scenario. dcc.Graph would take every figure and every hover through Dash's store.
epifront.graphs = (() => {
  const BLANK = { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false } } };
  const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, typesetMath: false };
  const SMALL_WINDOW = 1200;
  const library = epifront.server.load("_dash-component-suites/plotly/package_data/plotly.min.js");

  const holder = (id) => document.getElementById(id);
  const plot = (id) => holder(id).firstElementChild;
  const card = (id) => holder(id).closest("[data-part]");

  const announce = (id) => document.dispatchEvent(new CustomEvent("drawn", { detail: id }));

  // A hidden card has no size.
  function size(id) {
    const { clientWidth: width, clientHeight: height } = holder(id);
    return width && height ? { width, height } : null;
  }

  function fit(id) {
    const wanted = size(id);
    const { width, height } = plot(id).layout;
    if (wanted && (wanted.width !== width || wanted.height !== height)) {
      Plotly.relayout(plot(id), wanted);
    }
  }

  function clicked(id, points) {
    const fields = Object.entries(plot(id).layout.meta?.click ?? {});
    if (!fields.length || !points?.length) return;
    const value = (axis) => String(Number(points[0][axis].toPrecision(4)));
    const changes = Object.fromEntries(fields.map(([axis, field]) => [field, value(axis)]));
    epifront.state.propose({ changes });
  }

  function mount(id, figure) {
    const target = holder(id).appendChild(document.createElement("div"));
    const drawn = Plotly.newPlot(target, { ...figure, config: CONFIG });
    target.on("plotly_relayout", () => announce(id));
    target.on("plotly_click", ({ points }) => clicked(id, points));
    // Plotly's own reset would go back to the axes of the first figure that it drew here.
    target.on("plotly_doubleclick", async () => {
      await draw(id, epifront.parts.answer(id));
      announce(id);
    });
    new ResizeObserver(() => fit(id)).observe(holder(id));
    return drawn;
  }

  function dressed(bare) {
    const figure = epifront.theme.dress(bare);
    // A legend that wraps would take most of a small graph, so a trace may offer a short name.
    if (innerWidth <= SMALL_WINDOW) {
      for (const trace of figure.data) trace.name = trace.meta?.short ?? trace.name;
    }
    return figure;
  }

  async function draw(id, drawing) {
    await library;
    const element = card(id);
    const note = element.querySelector(".note");
    if (note.textContent !== drawing.note) note.textContent = drawing.note;
    element.classList.toggle("empty", !drawing.figure);
    element.classList.toggle("doubtful", Boolean(drawing.doubtful));
    element.classList.toggle("clickable", Boolean(drawing.figure?.layout.meta?.click));
    const figure = dressed(epifront.player.figure(id) ?? drawing.figure ?? BLANK);
    Object.assign(figure.layout, size(id));
    await (plot(id) ? Plotly.react(plot(id), figure) : mount(id, figure));
  }

  return { draw, announce, plot, card };
})();
