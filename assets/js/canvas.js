// A picture of pixels is saved by reading a canvas back, and a browser that resists fingerprinting
// answers that with noise. So whatever saves such a picture asks here first.
epifront.canvas = (() => {
  // Some browsers shift a few pixels by a level or two against fingerprinting, which nobody can see.
  const HARMLESS_NOISE = 4;
  // A square of this side has a pixel for each of the 256 levels.
  const SIDE = 16;
  const UNREADABLE =
    "The file was not saved. This browser guards against fingerprinting, and would save noise in " +
    "place of the picture. Allow this site to read its canvas (in Firefox, by the icon in the " +
    "address bar), or take a screenshot. Files of numbers are not affected.";

  function givesBackWhatWasPainted() {
    const context = Object.assign(document.createElement("canvas"), { width: SIDE, height: SIDE }).getContext("2d");
    const painted = Array.from({ length: SIDE * SIDE }, (_, k) => [k, 255 - k, (7 * k) % 256, 255]).flat();
    context.putImageData(new ImageData(Uint8ClampedArray.from(painted), SIDE), 0, 0);
    try {
      const { data } = context.getImageData(0, 0, SIDE, SIDE);
      return painted.every((value, k) => Math.abs(value - data[k]) <= HARMLESS_NOISE);
    } catch {
      return false;
    }
  }

  // Why this browser cannot save such a picture, or null if it can. Firefox opens its prompt to
  // allow it only if this is called during a click.
  return { obstacleToSaving: () => (givesBackWhatWasPainted() ? null : UNREADABLE) };
})();
