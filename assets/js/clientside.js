// The clientside callbacks that layouts/callbacks.py registers.
window.dash_clientside ??= {};
dash_clientside.epifront = {
  propose({ changes }) {
    document.getElementById("share").close();
    epifront.state.propose({ changes });
  },

  notify(text) {
    document.getElementById("share").close();
    epifront.notices.problem(text);
  },

  // Dash has no property that turns a figure into a file.
  async savePicture({ figure, name, format, film }) {
    // Plotly paints a heatmap on a canvas, even for an SVG.
    const hasPixels = format !== "svg" || figure.data.some(({ type }) => type === "heatmap");
    const obstacle = hasPixels && epifront.canvas.obstacleToSaving();
    if (obstacle) return epifront.notices.problem(obstacle);
    if (format === "gif") return epifront.animation.save({ figure, film, name });
    const size = { width: figure.layout.width ?? 720, height: figure.layout.height ?? 460 };
    const href = await Plotly.toImage(figure, { format, scale: format === "png" ? 4 : 1, ...size });
    Object.assign(document.createElement("a"), { download: `${name}.${format}`, href }).click();
  },

  // A figure with meta={"click": {"x": "beta"}} sets that field to the point that is clicked.
  moveToClick() {
    const { triggered, triggered_id: id } = dash_clientside.callback_context;
    const point = triggered.length === 1 && triggered[0].value?.points[0];
    const fields = point && Object.entries(epifront.parts.facts(id.graph)?.click ?? {});
    if (!fields?.length) return;
    const value = (axis) => String(Number(point[axis].toPrecision(4)));
    const changes = Object.fromEntries(fields.map(([axis, field]) => [field, value(axis)]));
    epifront.state.propose({ changes });
  },
};
