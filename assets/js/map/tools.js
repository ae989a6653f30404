// Turns a click, a drag or an Add button into a shape.
epifront.mapTools = (() => {
  // In pixels: a shorter drag is a click, and a stroke has a point this often.
  const STEP = 7;
  const USUAL_FACTORS = { vaccinated: "0.05", crowded: "2" };
  const BAD_FACTOR = "The factor must be a number from 0 to a million, such as 0.2. Nothing was painted.";
  const AMBIGUOUS_FACTOR = "The factor's comma may mark decimals or thousands. Use a point, or no mark. Nothing was painted.";
  let tool = "outbreak";
  // While a pointer is down: { pointerId, points, effect, hasTouchedLand, sketch }.
  let drag = null;

  const byId = (id) => document.getElementById(`map-${id}`);
  const drawing = () => epifront.mapDrawing;
  const isPainting = () => tool !== "outbreak" && tool !== "history";

  // What the chosen paint does, as { wall } or { scale }. Null, with a message, if it is not valid.
  function chosenEffect() {
    const lever = byId("parameter").value;
    if (byId("paint").value === "wall" || !lever) return { wall: true };
    if (epifront.mapShapes.isAmbiguous(byId("factor").value)) {
      epifront.notices.problem(AMBIGUOUS_FACTOR);
      return null;
    }
    const text = byId("factor").value.replace(",", ".").trim();
    if (text && drawing().isFactor(Number(text))) return { scale: drawing().scaleOf(lever, Number(text)) };
    epifront.notices.problem(BAD_FACTOR);
    return null;
  }

  // The patch that a tool makes of the points of a drag, or null if it would have no area.
  function patchOf(kind, points, effect) {
    const tidy = (length) => drawing().tidy(length, drawing().get().width);
    const brushRadius = tidy((byId("brush").value * drawing().get().width) / 100);
    const [firstX, firstY] = points[0];
    const [lastX, lastY] = points.at(-1);
    if (kind === "rectangle") {
      if (firstX === lastX || firstY === lastY) return null;
      const rising = (a, b) => [Math.min(a, b), Math.max(a, b)];
      return { shape: "rectangle", x: rising(firstX, lastX), y: rising(firstY, lastY), ...effect };
    }
    if (kind === "brush" && points.length > 1) return { shape: "stroke", points, radius: brushRadius, ...effect };
    // A click leaves a disc of the brush's size.
    const radius = tidy(Math.hypot(lastX - firstX, lastY - firstY)) || brushRadius;
    return { shape: "disc", centre: points[0], radius, ...effect };
  }

  function addOutbreak(centre) {
    drawing().add("outbreaks", { ...drawing().setting().plain.outbreaks[0], centre });
  }

  // Adds an outbreak, a disc or a rectangle in the middle of the map, to be moved from the table.
  function add(kind) {
    const { width, height } = drawing().get();
    const at = (east, north) => [east * width, north * height].map((length) => Number(length.toPrecision(4)));
    if (kind === "outbreak") {
      addOutbreak(at(0.5, 0.5));
      return;
    }
    const effect = chosenEffect();
    const points = kind === "disc" ? [at(0.5, 0.5), at(0.6, 0.5)] : [at(0.45, 0), at(0.55, 1)];
    if (effect) drawing().add("patches", patchOf(kind, points, effect));
  }

  // The place on the map that is nearest to the pointer, and whether the pointer is on the land.
  function pointedAt(event, box) {
    const { width, height } = drawing().get();
    const canvas = byId("canvas").getBoundingClientRect();
    const east = (event.clientX - canvas.left - box.left) / box.scale;
    const north = (canvas.top + box.bottom - event.clientY) / box.scale;
    const within = (length, side) => Math.min(Math.max(drawing().tidy(length, width), 0), side);
    return {
      place: [within(east, width), within(north, height)],
      isOnLand: east >= 0 && east <= width && north >= 0 && north <= height,
    };
  }

  function beginDrag(event, { place }) {
    const effect = isPainting() ? chosenEffect() : {};
    drag = effect && { pointerId: event.pointerId, points: [place], effect, hasTouchedLand: false };
    byId("canvas").setPointerCapture(event.pointerId);
  }

  function continueDrag({ place, isOnLand }, box) {
    const [lastX, lastY] = drag.points.at(-1);
    const hasMoved = Math.hypot(place[0] - lastX, place[1] - lastY) * box.scale >= STEP;
    // Once a corner or a rim is being dragged, it follows the pointer exactly.
    const followsExactly = tool !== "brush" && drag.points.length > 1;
    if (hasMoved || followsExactly) drag.points.push(place);
    drag.hasTouchedLand ||= isOnLand || drag.points.length > 1;
    drag.sketch = isPainting() && drag.hasTouchedLand ? patchOf(tool, drag.points, drag.effect) : null;
  }

  function endDrag({ place, isOnLand }) {
    const { sketch, points } = drag;
    drag = null;
    if (sketch) drawing().add("patches", sketch);
    if (tool === "outbreak" && isOnLand && points.length === 1) addOutbreak(points[0]);
    return tool === "history" && isOnLand ? place : null;
  }

  // Takes each pointer event on the canvas. Returns a place whose history is wanted, or null.
  function follow(event, box) {
    const pointed = pointedAt(event, box);
    if (event.type === "pointerdown" && event.isPrimary && event.button === 0) beginDrag(event, pointed);
    if (drag?.pointerId !== event.pointerId) return null;
    continueDrag(pointed, box);
    if (event.type === "pointercancel") drag = null;
    return event.type === "pointerup" ? endDrag(pointed) : null;
  }

  // A new kind of paint brings its usual parameter and factor.
  function choosePaint() {
    const paint = byId("paint").value;
    if (paint === "wall") return;
    byId("parameter").value = drawing().setting()?.levers[paint] || byId("parameter").options[0]?.value;
    dash_clientside.set_props("map-factor", { value: USUAL_FACTORS[paint] });
  }

  // Shows which tool and paint are chosen. map.css hides the controls that they do not need.
  function refresh() {
    for (const button of document.querySelectorAll("[data-map=tool]")) button.ariaPressed = button.value === tool;
    Object.assign(document.getElementById("map").dataset, { tool, paint: byId("paint").value });
    document.querySelector("[data-map=undo]").disabled = !drawing().canUndo();
  }

  return { add, follow, choosePaint, refresh, choose: (name) => (tool = name), sketch: () => drag?.sketch };
})();
