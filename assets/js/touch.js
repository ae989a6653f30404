// A swipe that starts on a slider must only scroll. Browsers move the thumb as a finger lands, so
// its input is held back until the finger moves sideways, or lifts where it landed.
(() => {
  // A finger that stays within this many pixels has not yet shown which way it is going.
  const STILL_PX = 8;
  // The thumb's centre stops this many pixels short of each end of the track.
  const THUMB_RADIUS_PX = 8;
  // The browser's own late input comes within this time. A screen reader's, later, must get through.
  const LATE_INPUT_MS = 400;
  // The finger that is on a slider, if one is. Its `direction` is "across", "down" or not yet known.
  let touch = null;

  // Through the prototype, so that React sees the change.
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;

  function moveThumbTo(x) {
    const { range } = touch;
    const { left, width } = range.getBoundingClientRect();
    const along = (x - left - THUMB_RADIUS_PX) / (width - 2 * THUMB_RADIUS_PX);
    const share = Math.min(Math.max(along, 0), 1);
    setValue.call(range, Math.round(Number(range.min) + share * (range.max - range.min)));
    touch.isOwnInput = true;
    range.dispatchEvent(new Event("input", { bubbles: true }));
    touch.isOwnInput = false;
    touch.value = range.value;
  }

  function land({ target, pointerType, clientX, clientY }) {
    touch = null;
    if (pointerType !== "touch" || target.type !== "range") return;
    touch = { range: target, value: target.value, x: clientX, y: clientY, direction: null };
  }

  function holdBackInput(event) {
    if (event.target !== touch?.range || touch.isOwnInput) return;
    event.stopImmediatePropagation();
    setValue.call(touch.range, touch.value);
  }

  function holdBackChange(event) {
    if (event.target === touch?.range) event.stopImmediatePropagation();
  }

  function move({ clientX, clientY, pointerType }) {
    if (!touch || pointerType !== "touch") return;
    const across = Math.abs(clientX - touch.x);
    const down = Math.abs(clientY - touch.y);
    if (Math.max(across, down) > STILL_PX) touch.direction ??= across > down ? "across" : "down";
    if (touch.direction === "across") moveThumbTo(clientX);
  }

  // The browser cancels a pointer when it starts to scroll.
  function cancel() {
    if (touch) touch.direction = "down";
  }

  function lift({ clientX }) {
    if (!touch) return;
    if (!touch.direction) moveThumbTo(clientX);
    const lifted = touch;
    setTimeout(() => {
      if (touch === lifted) touch = null;
    }, LATE_INPUT_MS);
  }

  // In the capturing phase, so before React's listeners.
  const on = (type, listener) => addEventListener(type, listener, true);

  on("keydown", () => (touch = null));
  on("pointerdown", land);
  on("input", holdBackInput);
  on("change", holdBackChange);
  on("pointermove", move);
  on("pointercancel", cancel);
  on("pointerup", lift);
})();
