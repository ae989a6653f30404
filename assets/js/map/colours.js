// The map's colours, and bitmaps made of them.
//
// They are computed, and never read back from a canvas: a browser that resists fingerprinting answers
// such a reading with noise. A pixel is one number, whose bytes are red, green, blue and opacity.
epifront.mapColours = (() => {
  const STEPS = 256;
  const OPAQUE = 255;
  const scales = new Map();

  // "var(--name)" becomes its value in the present theme, and any other text stays as it is.
  function resolve(name) {
    if (!name.startsWith("var(")) return name;
    return getComputedStyle(document.documentElement).getPropertyValue(name.slice("var(".length, -1)).trim();
  }

  // Red, green and blue. The theme writes every colour as #rrggbb.
  const channelsOf = (name) => resolve(name).match(/[0-9a-f]{2}/gi).map((digits) => parseInt(digits, 16));

  const pixel = ([red, green, blue], opacity) => red | (green << 8) | (blue << 16) | (opacity << 24);

  // The 256 pixels of a colour scale, from its stops: [place between 0 and 1, colour].
  function scale(stops) {
    const points = stops.map(([place, name]) => ({ place, channels: channelsOf(name) }));
    const key = JSON.stringify(points);
    if (!scales.has(key)) {
      scales.set(key, Uint32Array.from({ length: STEPS }, (_, step) => between(points, step / (STEPS - 1))));
    }
    return scales.get(key);
  }

  function between(points, place) {
    const next = Math.max(points.findIndex((point) => point.place >= place), 1);
    const [low, high] = points.slice(next - 1);
    const share = (place - low.place) / (high.place - low.place);
    const channels = low.channels.map((value, k) => Math.round(value + share * (high.channels[k] - value)));
    return pixel(channels, OPAQUE);
  }

  // The drawing context of a canvas that is not on the page.
  function newContext(width, height) {
    return Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
  }

  // A canvas with the pixel pixelAt(k) at each place k, counted row by row from the top.
  function bitmap(columns, rows, pixelAt) {
    const context = newContext(columns, rows);
    const content = context.createImageData(columns, rows);
    const pixels = new Uint32Array(content.data.buffer);
    for (let k = 0; k < pixels.length; k++) pixels[k] = pixelAt(k);
    context.putImageData(content, 0, 0);
    return context.canvas;
  }

  return { resolve, channelsOf, pixel, scale, newContext, bitmap };
})();
