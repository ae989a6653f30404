// The drawing: the link's field "map" or else its example, and an image that only files keep.
epifront.mapDrawing = (() => {
  const LENGTHS = ["x", "y", "centre", "radius", "points", "width", "height"];
  const MOST_UNDONE = 100;
  const earlier = [];
  let image = null;
  let present = null;
  // What the server last said: the example that it sized, the parameters and the limits.
  let setting = null;

  const own = () => JSON.parse(epifront.state.get("map") || "null");
  // Five digits of the map's width are finer than any cell, and keep links short.
  const tidy = (length, width) => {
    const digits = 4 - Math.floor(Math.log10(width));
    return Number(digits >= 0 ? length.toFixed(Math.min(digits, 100)) : length.toPrecision(6));
  };

  function get() {
    const drawn = own() ?? setting?.drawn;
    return drawn && { ...drawn, patches: drawn.patches ?? [], outbreaks: drawn.outbreaks ?? [] };
  }

  function snapshot() {
    // The server may write the same numbers in other words.
    return { map: own() ? JSON.stringify(own()) : "", example: epifront.state.get("example"), image };
  }

  // Any change can be undone, also one made on another tab.
  function notice() {
    // An image goes with its drawing, as when Back or a lesson brings an example.
    if (image && present?.map && !own()) dash_clientside.set_props({ attachment: "image" }, { data: (image = null) });
    const now = snapshot();
    if (present && Object.keys(now).some((key) => now[key] !== present[key])) earlier.push(present);
    if (earlier.length > MOST_UNDONE) earlier.shift();
    present = now;
  }

  function put(fields, newImage = image) {
    if (newImage !== image) dash_clientside.set_props({ attachment: "image" }, { data: newImage });
    image = newImage;
    epifront.state.set(fields);
  }

  function undo() {
    if (!earlier.length) return;
    present = earlier.pop();
    put({ map: present.map, example: present.example }, present.image);
  }

  function add(list, shape) {
    const drawn = get();
    const next = { ...drawn, [list]: [...drawn[list], shape] };
    const points = next.patches.reduce((sum, patch) => sum + (patch.points?.length ?? 1), 0);
    const counts = { patches: next.patches.length, outbreaks: next.outbreaks.length, points };
    const full = Object.keys(counts).find((name) => counts[name] > setting.limits[name]);
    if (!full) return put({ map: JSON.stringify(next) });
    const limit = `${setting.limits[full]} ${full === "patches" ? "shapes" : full}`;
    epifront.notices.problem(`A map holds at most ${limit}. Remove some first; the drawing is kept.`);
  }

  // Typed numbers go to the server, which names any that are wrong.
  const propose = (drawn) => epifront.state.propose({ changes: { map: JSON.stringify(drawn) } });

  function resized(drawn, width) {
    const times = (value) =>
      Array.isArray(value) ? value.map(times) : Number(((value * width) / drawn.width).toPrecision(6));
    const scaled = (shape) =>
      Object.fromEntries(Object.entries(shape).map(([k, v]) => [k, LENGTHS.includes(k) ? times(v) : v]));
    return { ...scaled(drawn), patches: drawn.patches.map(scaled), outbreaks: drawn.outbreaks.map(scaled) };
  }

  function paintOf({ wall, scale }) {
    if (wall) return "wall";
    return Object.values(scale).every((factor) => factor <= 1) ? "vaccinated" : "crowded";
  }

  // Land with a faster recovery is not crowded, nor is land with less movement vaccinated.
  function nameOf(paint, patches) {
    const { vaccinated = "", crowded = "" } = setting?.levers ?? {};
    const fitting = (paint === "crowded" ? crowded : `${vaccinated}+${crowded}`).split("+");
    const names = patches.filter((patch) => paintOf(patch) === paint).flatMap(({ scale }) => Object.keys(scale ?? {}));
    return names.every((name) => fitting.includes(name)) ? paint : { vaccinated: "lowered", crowded: "raised" }[paint];
  }

  return {
    nameOf,
    get,
    put,
    add,
    undo,
    notice,
    propose,
    resized,
    tidy,
    paintOf,
    scaleOf: (lever, factor) => Object.fromEntries(lever.split("+").map((name) => [name, factor])),
    snapshot,
    canUndo: () => earlier.length > 0,
    image: () => image,
    setting: () => setting,
    takeSetting: (message) => (setting = message),
    takeImage(data) {
      const usable = typeof data?.pixels === "string" && data.columns > 0 && (data.wall || data.scale);
      if (data && !usable) epifront.notices.problem("image: the file's image is damaged, and was left out.");
      if (JSON.stringify(data) !== JSON.stringify(image)) image = usable ? data : null;
    },
  };
})();
