// Puts a drawing into its dcc.Graph, and turns a click on it into a change of scenario.
epifront.graphs = (() => {
  const BLANK = { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false } } };
  const SMALL_WINDOW = 1200;
  const latest = new Map();
  const listening = new WeakSet();
  let stamp = 0;

  const plot = (id) => document.querySelector(`#${id} .js-plotly-plot`);
  const card = (id) => document.querySelector(`[data-part="${id}"]`);

  const announce = (id) => document.dispatchEvent(new CustomEvent("drawn", { detail: id }));

  function listen(id) {
    const target = plot(id);
    if (listening.has(target)) return;
    listening.add(target);
    target.on("plotly_relayout", () => announce(id));
    target.on("plotly_click", ({ points }) => {
      const fields = Object.entries(target.layout.meta.click ?? {});
      if (!fields.length || !points?.length) return;
      const value = (axis) => String(Number(points[0][axis].toPrecision(4)));
      const changes = Object.fromEntries(fields.map(([axis, field]) => [field, value(axis)]));
      epifront.state.propose({ changes });
    });
  }

  // dcc.Graph does not say when it has drawn, so each figure carries a stamp to look for.
  async function drawn(id) {
    do await new Promise(requestAnimationFrame);
    while (plot(id)?.layout?.meta?.stamp !== latest.get(id));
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
    const figure = dressed(epifront.player.figure(id) ?? drawing.figure ?? BLANK);
    figure.layout.meta = { ...figure.layout.meta, stamp: ++stamp };
    const element = card(id);
    if (latest.has(id) || document.getElementById(id)) {
      dash_clientside.set_props(id, { figure });
    } else {
      // Graphs beside the first screen are mounted when they are first wanted.
      const graph = JSON.parse(element.dataset.graph);
      graph.props.figure = figure;
      dash_clientside.set_props(`${id}-slot`, { children: graph });
    }
    latest.set(id, stamp);
    element.querySelector(".note").textContent = drawing.note;
    element.classList.toggle("empty", !drawing.figure);
    element.classList.toggle("doubtful", Boolean(drawing.doubtful));
    element.classList.toggle("clickable", "click" in figure.layout.meta);
    await drawn(id);
    listen(id);
  }

  return { draw, announce, plot, card };
})();
