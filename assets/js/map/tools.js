// Turns a click, a drag or an Add button into a shape.
epifront.mapTools = (() => {
  // In pixels: a shorter drag is a click, and a stroke has a point this often.
  const STEP = 7;
  const factors = { vaccinated: "0.05", crowded: "2" };
  const byId = (id) => document.getElementById(`map-${id}`);
  let tool = "outbreak";
  let drag = null;

  function effect() {
    const [name, text] = [byId("parameter").value, byId("factor").value.replace(",", ".")];
    if (byId("paint").value === "wall" || !name) return { wall: true };
    if (text.trim() && (+text === 0 || (+text >= 1e-15 && +text <= 1e6))) return { scale: epifront.mapDrawing.scaleOf(name, +text) };
    epifront.notices.problem("The factor must be a number from 0 to a million, such as 0.2. Nothing was painted.");
    return null;
  }

  function shapeOf(kind, points, drawn, paint) {
    const [first, last] = [points[0], points.at(-1)];
    const tidy = (length) => epifront.mapDrawing.tidy(length, drawn.width);
    const brush = tidy((byId("brush").value * drawn.width) / 100);
    if (kind === "brush" && points.length > 1) return { shape: "stroke", points, radius: brush, ...paint };
    if (kind !== "rectangle") {
      const radius = (kind === "disc" && tidy(Math.hypot(last[0] - first[0], last[1] - first[1]))) || brush;
      return { shape: "disc", centre: first, radius, ...paint };
    }
    const [x, y] = [0, 1].map((k) => [first[k], last[k]].sort((a, b) => a - b));
    return x[0] < x[1] && y[0] < y[1] ? { shape: "rectangle", x, y, ...paint } : null;
  }

  const addOutbreak = (centre) => epifront.mapDrawing.add("outbreaks", { ...epifront.mapDrawing.setting().plain.outbreaks[0], centre });

  // In the middle of the map, to be moved from the table.
  function add(kind) {
    const drawn = epifront.mapDrawing.get();
    const at = (x, y) => [x * drawn.width, y * drawn.height].map((length) => Number(length.toPrecision(4)));
    if (kind === "outbreak") return addOutbreak(at(0.5, 0.5));
    const [paint, points] = [effect(), kind === "disc" ? [at(0.5, 0.5), at(0.6, 0.5)] : [at(0.45, 0), at(0.55, 1)]];
    if (paint) epifront.mapDrawing.add("patches", shapeOf(kind, points, drawn, paint));
  }

  // Returns a place whose history is wanted, if there is one.
  function point(event, box) {
    const drawn = epifront.mapDrawing.get();
    const { left, top } = byId("canvas").getBoundingClientRect();
    const exact = [(event.clientX - left - box.x) / box.scale, (box.y + box.h - event.clientY + top) / box.scale];
    const sides = [drawn.width, drawn.height];
    const place = exact.map((length, k) => Math.min(Math.max(epifront.mapDrawing.tidy(length, drawn.width), 0), sides[k]));
    const isInside = exact.every((length, k) => length >= 0 && length <= sides[k]);
    const paints = tool !== "outbreak" && tool !== "history";
    if (event.type === "pointerdown" && event.isPrimary && event.button === 0) {
      const paint = paints ? effect() : {};
      drag = paint && { id: event.pointerId, points: [place], paint, touched: isInside };
      byId("canvas").setPointerCapture(event.pointerId);
    }
    if (drag?.id !== event.pointerId) return null;
    const last = drag.points.at(-1);
    const moved = Math.hypot(place[0] - last[0], place[1] - last[1]) * box.scale;
    if (tool === "brush" ? moved >= STEP : moved >= STEP || drag.points.length > 1) drag.points.push(place);
    drag.touched ||= isInside || drag.points.length > 1;
    drag.sketch = paints && drag.touched ? shapeOf(tool, drag.points, drawn, drag.paint) : null;
    if (event.type === "pointercancel") drag = null;
    if (event.type !== "pointerup") return null;
    const { sketch, points } = drag;
    drag = null;
    if (sketch) epifront.mapDrawing.add("patches", sketch);
    if (tool === "outbreak" && isInside && points.length === 1) addOutbreak(points[0]);
    return tool === "history" && isInside ? place : null;
  }

  // A new kind of paint brings its usual parameter and factor.
  function choosePaint() {
    const paint = byId("paint").value;
    if (paint === "wall") return;
    byId("parameter").value = epifront.mapDrawing.setting()?.levers[paint] || byId("parameter").options[0]?.value;
    dash_clientside.set_props("map-factor", { value: factors[paint] });
  }

  function refresh() {
    for (const button of document.querySelectorAll("[data-map=tool]")) button.ariaPressed = button.value === tool;
    Object.assign(document.getElementById("map").dataset, { tool, paint: byId("paint").value });
    document.querySelector("[data-map=undo]").disabled = !epifront.mapDrawing.canUndo();
  }

  return { add, point, choosePaint, refresh, choose: (name) => (tool = name), sketch: () => drag?.sketch };
})();
