// A swipe that starts on a slider must only scroll. Browsers move the thumb as a finger lands, so
// its input is held back until the finger moves sideways, or lifts where it landed.
(() => {
  const SLACK = 8;
  let touch = null;

  // Through the prototype, so that React sees the change.
  const write = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;

  function moveTo(range, x) {
    const { left, width } = range.getBoundingClientRect();
    const share = Math.min(Math.max((x - left - SLACK) / (width - 2 * SLACK), 0), 1);
    write.call(range, Math.round(Number(range.min) + share * (range.max - range.min)));
    touch.allowed = true;
    range.dispatchEvent(new Event("input", { bubbles: true }));
    touch.allowed = false;
    touch.value = range.value;
  }

  const on = (type, listener) => addEventListener(type, listener, true);

  on("keydown", () => (touch = null));
  on("pointerdown", ({ target, pointerType, clientX: x, clientY: y }) => {
    const isSlider = pointerType === "touch" && target.type === "range";
    touch = isSlider ? { range: target, value: target.value, x, y, way: null } : null;
  });
  on("input", (event) => {
    if (event.target !== touch?.range || touch.allowed) return;
    event.stopImmediatePropagation();
    write.call(touch.range, touch.value);
  });
  on("change", (event) => event.target === touch?.range && event.stopImmediatePropagation());
  on("pointermove", ({ clientX, clientY, pointerType }) => {
    if (!touch || pointerType !== "touch") return;
    const [across, down] = [Math.abs(clientX - touch.x), Math.abs(clientY - touch.y)];
    if (Math.max(across, down) > SLACK) touch.way ??= across > down ? "across" : "down";
    if (touch.way === "across") moveTo(touch.range, clientX);
  });
  on("pointercancel", () => touch && (touch.way = "down"));
  on("pointerup", ({ clientX }) => {
    if (!touch) return;
    if (!touch.way) moveTo(touch.range, clientX);
    // The browser's own late input comes within a moment; a screen reader's must get through.
    const ended = touch;
    setTimeout(() => touch === ended && (touch = null), 400);
  });
})();
