// The graph beside the map: one compartment's total over time, or every compartment at the probe.
epifront.mapTotals = (() => {
  const escapeMarkup = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  function curve(run, compartment, valueIn) {
    const { name, ramp } = run.setting.compartments[compartment];
    const [, ownColour] = ramp[1];
    const line = { color: epifront.mapColours.resolve(ownColour) };
    return { x: run.frames.map(({ t }) => t), y: run.frames.map(valueIn), name, mode: "lines", line };
  }

  function histories({ run, drawn, probe: [east, north] }) {
    const { nx, ny } = run.grid;
    const column = Math.min(Math.floor((east / drawn.width) * nx), nx - 1);
    const row = Math.min(Math.floor((north / drawn.height) * ny), ny - 1);
    const densityOf = (compartment) => (frame) => epifront.mapRun.density(run, frame, compartment, row * nx + column);
    return { data: run.setting.compartments.map((_, k) => curve(run, k, densityOf(k))), yTitle: "density" };
  }

  // The sum is of density times area, so it depends on the unit of length.
  function total({ run, compartment, units }) {
    const { compartments, shown } = run.setting;
    const summed = compartment ?? compartments.findIndex(({ name }) => name === shown);
    const data = [curve(run, summed, (frame) => frame.totals[summed])];
    const area = units.length ? `${units.length}²` : "area";
    return { data, yTitle: `${compartments[summed].label}, density × ${area}` };
  }

  function heading({ probe, units }) {
    if (!probe) return "Total over time";
    const [east, north] = probe.map((length) => epifront.mapLabels.quantity(length, units.length));
    return `History at x = ${east}, y = ${north}`;
  }

  // Plots a scene, as picture.js describes it, in `template`: the page's style as a Plotly layout.
  function plot(scene, template) {
    const hasFrames = scene.run.frames.length > 0;
    const curvesOf = scene.probe ? histories : total;
    const { data, yTitle } = hasFrames ? curvesOf(scene) : { data: [], yTitle: "" };
    const axis = (title) => ({ title: { text: escapeMarkup(title) }, rangemode: "tozero", hoverformat: ".3~g", visible: hasFrames });
    const layout = {
      ...template,
      xaxis: axis(epifront.mapLabels.title("t", scene.units.time)),
      yaxis: { ...axis(yTitle), automargin: true },
      showlegend: Boolean(scene.probe),
    };
    document.getElementById("map-totals-title").textContent = heading(scene);
    dash_clientside.set_props("map-graph", { figure: { data, layout } });
  }

  return { plot };
})();
