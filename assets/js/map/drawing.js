// The drawing, which is the link's field "map" or else its example, and the changes that can be undone.
epifront.mapDrawing = (() => {
  const LENGTHS = ["x", "y", "centre", "radius", "points", "width", "height"];
  // The range of a factor in solvers/landscape/land.py, which also allows 0.
  const LEAST_FACTOR = 1e-15;
  const MOST_FACTOR = 1e6;
  const MOST_UNDONE = 100;
  // The link's fields as they were before each change, and as they are.
  const earlier = [];
  let latest = null;
  // A drag of a slider is one gesture, and is undone as a whole.
  let gesture = null;
  // The server's last message of this kind: the example that it sized, the parameters, the limits.
  let setting = null;
  let announceSetting;
  const firstSetting = new Promise((resolve) => (announceSetting = resolve));

  // The visitor's own drawing or else the example, or undefined until the server has sized that.
  function get() {
    const drawn = JSON.parse(epifront.state.get("map") || "null") ?? setting?.drawn;
    return drawn && { ...drawn, patches: drawn.patches ?? [], outbreaks: drawn.outbreaks ?? [] };
  }

  // The link's fields that say what the map is.
  function fields() {
    // The server may write the same numbers in other words.
    const rewritten = (name) => epifront.state.get(name) && JSON.stringify(JSON.parse(epifront.state.get(name)));
    return { map: rewritten("map"), images: rewritten("images"), example: epifront.state.get("example") };
  }

  // Called after any change of the link, so that one made on another tab can be undone too.
  function recordForUndo() {
    const now = fields();
    const hasChanged = latest && JSON.stringify(now) !== JSON.stringify(latest);
    if (hasChanged && !gesture?.isRecorded) earlier.push(latest);
    if (hasChanged && gesture) gesture.isRecorded = true;
    if (earlier.length > MOST_UNDONE) earlier.shift();
    latest = now;
  }

  // Sets fields of the link to values that are known to be valid.
  function change(changes, ongoingGesture) {
    gesture = ongoingGesture;
    epifront.state.set(changes, ongoingGesture);
    gesture = null;
  }

  // Typed numbers go to the server, which names any that are wrong.
  const propose = (drawn) => epifront.state.propose({ changes: { map: JSON.stringify(drawn) } });

  function undo() {
    if (!earlier.length) return;
    latest = earlier.pop();
    change(latest);
  }

  // The limit that a drawing passes, in words, or null.
  function limitPassed({ patches, outbreaks }) {
    const { limits } = setting;
    // The limit leaves room for one image.
    const mostShapes = limits.patches - Math.max(epifront.mapImages.listed().length - 1, 0);
    const points = patches.reduce((sum, patch) => sum + (patch.points?.length ?? 1), 0);
    if (patches.length > mostShapes) return `${mostShapes} shapes`;
    if (outbreaks.length > limits.outbreaks) return `${limits.outbreaks} outbreaks`;
    return points > limits.points ? `${limits.points} points` : null;
  }

  // `list` is "patches" or "outbreaks".
  function add(list, shape) {
    const drawn = get();
    const next = { ...drawn, [list]: [...drawn[list], shape] };
    const limit = limitPassed(next);
    if (limit) epifront.notices.problem(`A map holds at most ${limit}. Remove some first; the drawing is kept.`);
    else change({ map: JSON.stringify(next) });
  }

  // The drawing with all its lengths multiplied alike, to a new width.
  function resized(drawn, width) {
    function stretched(value) {
      if (Array.isArray(value)) return value.map(stretched);
      return Number(((value * width) / drawn.width).toPrecision(6));
    }
    function resize(shape) {
      const lengths = LENGTHS.filter((name) => name in shape).map((name) => [name, stretched(shape[name])]);
      return { ...shape, ...Object.fromEntries(lengths) };
    }
    return { ...resize(drawn), patches: drawn.patches.map(resize), outbreaks: drawn.outbreaks.map(resize) };
  }

  // Five digits of the map's width are finer than any cell, and keep links short.
  function tidy(length, width) {
    const decimals = 4 - Math.floor(Math.log10(width));
    return Number(decimals >= 0 ? length.toFixed(Math.min(decimals, 100)) : length.toPrecision(6));
  }

  // How a patch is painted: as "wall", "vaccinated" or "crowded".
  function paintOf({ wall, scale }) {
    if (wall) return "wall";
    return Object.values(scale ?? {}).every((factor) => factor <= 1) ? "vaccinated" : "crowded";
  }

  // A paint's name in the key. Land with a faster recovery is not crowded, nor is land with less
  // movement vaccinated.
  function nameOf(paint, patches) {
    const { vaccinated = "", crowded = "" } = setting?.levers ?? {};
    const fitting = (paint === "crowded" ? crowded : `${vaccinated}+${crowded}`).split("+");
    const painted = patches.filter((patch) => paintOf(patch) === paint);
    // A value that is set may be above or below the usual one.
    if (painted.some(({ values }) => values)) return "changed";
    const scaled = painted.flatMap(({ scale }) => Object.keys(scale ?? {}));
    if (scaled.every((name) => fitting.includes(name))) return paint;
    return paint === "crowded" ? "raised" : "lowered";
  }

  return {
    get,
    fields,
    change,
    propose,
    add,
    recordForUndo,
    undo,
    canUndo: () => earlier.length > 0,
    resized,
    tidy,
    paintOf,
    nameOf,
    isFactor: (value) => value === 0 || (typeof value === "number" && value >= LEAST_FACTOR && value <= MOST_FACTOR),
    // A lever is a parameter, or several joined by plus signs.
    scaleOf: (lever, factor) => Object.fromEntries(lever.split("+").map((name) => [name, factor])),
    setting: () => setting,
    firstSetting,
    takeSetting(message) {
      setting = message;
      announceSetting();
    },
  };
})();
