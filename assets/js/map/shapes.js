// The table in the drawer "Shapes", which does from the keyboard all that the pointer can.
epifront.mapShapes = (() => {
  // The boxes of each kind of shape. One with an `index` holds half of a pair of numbers.
  const CENTRE = [{ label: "x", field: "centre", index: 0 }, { label: "y", field: "centre", index: 1 }];
  const RADIUS = { label: "radius", field: "radius" };
  const POINTS = { label: "points", field: "points" };
  const range = (field) => [{ label: `${field} from`, field, index: 0 }, { label: "to", field, index: 1 }];
  const BOXES = {
    outbreak: [...CENTRE, { label: "width", field: "width" }, { label: "size", field: "size", unset: 0.01 }],
    rectangle: [...range("x"), ...range("y")],
    disc: [...CENTRE, RADIUS],
    stroke: [RADIUS, POINTS],
    polygon: [POINTS],
  };
  // The value of "wall" among the effects, which no parameter can be named.
  const WALL = "";
  // At the highest level nothing could be water.
  const HIGHEST_THRESHOLD = 254;
  // What the table was last made from, and where.
  let shown = null;

  const drawing = () => epifront.mapDrawing;
  const images = () => epifront.mapImages;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // The comma of 1,000 may mark decimals or thousands.
  const isAmbiguous = (text) => /^[-+]?[1-9]\d{0,2},\d{3}$/.test(text.trim());

  // What is not clearly a number stays text, for the server to name.
  function parseNumber(text) {
    if (isAmbiguous(text)) return text;
    const number = Number(text.replace(",", "."));
    return text.trim() && Number.isFinite(number) ? number : text;
  }

  const parsePoints = (text) => text.split(";").map((point) => point.trim().split(/\s+/).map(parseNumber));

  // A box for a number or a list of points. A screen reader hears `owner` after its label.
  function box(label, owner, value, onChange) {
    const isList = Array.isArray(value);
    const text = isList ? value.map((point) => point.join(" ")).join("; ") : String(value);
    const input = element("input", { value: text, ariaLabel: `${label}, ${owner}`, spellcheck: false });
    input.oninput = () => (input.dataset.typed = "yes");
    input.onchange = () => {
      delete input.dataset.typed;
      onChange(isList ? parsePoints(input.value) : parseNumber(input.value));
    };
    return element("label", { className: isList ? "points" : "" }, label, input);
  }

  function geometryBoxes(shape, owner, onChange) {
    return BOXES[shape.shape ?? "outbreak"].map(({ label, field, index, unset }) => {
      if (index === undefined) {
        return box(label, owner, shape[field] ?? unset, (value) => onChange({ ...shape, [field]: value }));
      }
      const changeHalf = (value) => onChange({ ...shape, [field]: shape[field].with(index, value) });
      return box(label, label === "to" ? `${field} of ${owner}` : owner, shape[field][index], changeHalf);
    });
  }

  function effectChooser(chosen, owner, mayBeWall) {
    const labels = new Map(drawing().setting().parameters.filter(([name]) => !name.includes("+")));
    if (chosen !== WALL && !labels.has(chosen)) labels.set(chosen, `${chosen} (not in this model)`);
    const choices = mayBeWall ? [[WALL, "wall"], ...labels] : [...labels];
    const options = choices.map(([value, text]) => new Option(text, value));
    return Object.assign(element("select", { ariaLabel: `effect, ${owner}` }, ...options), { value: chosen });
  }

  // For a wall one chooser. Otherwise a chooser and a factor for each parameter that is scaled.
  function effectControls(patch, owner, onChange, { mayBeWall = true } = {}) {
    const { wall, scale, ...bare } = patch;
    const effects = wall ? [[WALL, 1]] : Object.entries(scale ?? {});
    return effects.flatMap(([name, factor]) => {
      const { [name]: _replaced, ...others } = wall ? {} : scale;
      const scaling = (parameter, value) => ({ ...bare, scale: { ...others, [parameter]: value } });
      const chooser = effectChooser(name, owner, mayBeWall);
      chooser.onchange = () => onChange(chooser.value === WALL ? { ...bare, values: undefined, wall: true } : scaling(chooser.value, factor));
      if (wall) return [chooser];
      return [chooser, box("×", `factor of ${owner}`, factor, (value) => onChange(scaling(name, value)))];
    });
  }

  // A box for each parameter that the patch sets to a value, as Barrier's strip may.
  function valueBoxes(patch, owner, onChange) {
    return Object.entries(patch.values ?? {}).map(([name, value]) =>
      box(`${name} =`, owner, value, (typed) => onChange({ ...patch, values: { ...patch.values, [name]: typed } })),
    );
  }

  function row(name, controls, onRemove) {
    const remove = element("button", { ariaLabel: `Remove ${name}`, title: "Remove", onclick: onRemove }, "×");
    const heading = element("th", { scope: "row" }, name);
    return element("tr", {}, heading, element("td", {}, element("div", {}, ...controls)), element("td", {}, onRemove ? remove : ""));
  }

  function sizeRow(drawn) {
    const { propose, resized, setting } = drawing();
    return row("map", [
      box("width", "the map", drawn.width, (width) => propose(width > 0 ? resized(drawn, width) : { ...drawn, width })),
      box("height", "the map", drawn.height, (height) => propose({ ...drawn, height })),
      setting().units.length,
    ]);
  }

  // `list` is "patches" or "outbreaks".
  function shapeRow(list, shape, index) {
    function replaceBy(...shapes) {
      const drawn = drawing().get();
      drawing().propose({ ...drawn, [list]: drawn[list].toSpliced(index, 1, ...shapes) });
    }
    const name = list === "outbreaks" ? `outbreak ${index + 1}` : `${index + 1} ${shape.shape}`;
    const effects = list === "outbreaks" ? [] : effectControls(shape, name, replaceBy);
    return row(name, [...geometryBoxes(shape, name, replaceBy), ...effects, ...valueBoxes(shape, name, replaceBy)], () => replaceBy());
  }

  const imageOf = (kind) => images().present().find((image) => images().kindOf(image) === kind);

  // The map is its preview: the water moves as the slider does.
  function thresholdSlider() {
    const slider = element("input", { id: "map-threshold", type: "range", min: 0, max: HIGHEST_THRESHOLD });
    let gesture = null;
    slider.oninput = () => {
      gesture ??= { ended: false };
      const moved = { ...imageOf("coastline"), threshold: Number(slider.value) };
      drawing().change({ images: images().asField(images().including(moved)) }, gesture);
    };
    for (const type of ["pointerup", "keyup", "blur"]) {
      slider.addEventListener(type, () => {
        gesture = null;
        epifront.gate.afterSending(epifront.address.flush);
      });
    }
    return element("label", { className: "threshold" }, "Threshold", element("span", { id: "map-land-share" }), slider);
  }

  function showThreshold() {
    const coastline = imageOf("coastline");
    if (!coastline) return;
    const threshold = images().thresholdOf(coastline);
    const slider = document.getElementById("map-threshold");
    slider.value = threshold;
    slider.style.setProperty("--filled", `${(100 * threshold) / HIGHEST_THRESHOLD}%`);
    const share = Math.round(100 * images().landShare(coastline));
    document.getElementById("map-land-share").textContent = `${threshold}: ${share}% is land`;
  }

  function showReading(image) {
    const kind = images().kindOf(image);
    document.getElementById(`map-${kind}-remark`).textContent = epifront.mapReadings.remarkOn(image);
    document.getElementById(`map-${kind}-doubt`).textContent = epifront.mapReadings.doubtAbout(image);
  }

  function changeImage(kind, changes) {
    const all = images().including({ ...imageOf(kind), ...changes });
    const drawn = epifront.mapUpload.withOutbreakOnLand(drawing().get(), all);
    drawing().change({ map: JSON.stringify(drawn), images: images().asField(all) });
  }

  function imageRow(image) {
    const kind = images().kindOf(image);
    function changeScale(changed) {
      if (Object.values(changed.scale).every(drawing().isFactor)) {
        drawing().change({ images: images().asField(images().including(changed)) });
      } else {
        epifront.notices.problem("The density's factor must be a number from 0 to a million. It was not changed.");
      }
    }
    function remove() {
      const others = images().listed().filter((other) => images().kindOf(other) !== kind);
      drawing().change({ images: images().asField(others) });
    }
    const controls = image.wall ? [thresholdSlider()] : effectControls(image, kind, changeScale, { mayBeWall: false });
    const invert = () => changeImage(kind, { inverted: !image.inverted });
    const swap = image.wall ? "Swap land and water" : "Swap dark and light";
    controls.push(element("button", { ariaPressed: Boolean(image.inverted), onclick: invert }, swap));
    const { otherId, withoutLettering } = epifront.mapReadings.of(image);
    if (otherId) {
      const label = withoutLettering ? "Keep the thin marks" : "Leave out the thin marks";
      controls.push(element("button", { onclick: () => changeImage(kind, { id: otherId }) }, label));
    }
    controls.push(element("p", { id: `map-${kind}-remark` }), element("p", { id: `map-${kind}-doubt`, className: "doubt" }));
    return row(kind, controls, remove);
  }

  // The keyboard keeps its place in the new table, and whatever it was typing there.
  function replaceKeepingFocus(holder, table) {
    const controls = () => [...holder.querySelectorAll("input, select, button")];
    const focused = document.activeElement;
    const place = controls().indexOf(focused);
    // Taking a box off the page must not count as leaving it.
    if (place >= 0) focused.onchange = null;
    holder.replaceChildren(table);
    if (place < 0) return;
    const successor = controls()[place] ?? controls().at(-1);
    successor.focus();
    successor.select?.();
    if (focused.dataset.typed && successor.ariaLabel === focused.ariaLabel) {
      // As if typed, so that Enter will still submit it.
      successor.value = "";
      document.execCommand("insertText", false, focused.value);
    }
  }

  // Makes the table afresh, if it is out of date.
  function refresh() {
    const setting = drawing().setting();
    if (!setting) return;
    const holder = document.getElementById("map-shapes");
    const drawn = drawing().get();
    // A new threshold must not take its slider from under the finger.
    const withoutThresholds = images().present().map((image) => ({ ...image, threshold: 0 }));
    const otherIds = images().present().map((image) => epifront.mapReadings.of(image).otherId);
    const content = JSON.stringify([drawn, withoutThresholds, otherIds, setting.parameters, setting.units]);
    if (shown?.holder !== holder || shown.content !== content) {
      shown = { holder, content };
      const rows = [
        sizeRow(drawn),
        ...images().present().map(imageRow),
        ...drawn.outbreaks.map((outbreak, index) => shapeRow("outbreaks", outbreak, index)),
        ...drawn.patches.map((patch, index) => shapeRow("patches", patch, index)),
      ];
      replaceKeepingFocus(holder, element("table", { ariaLabel: "Shapes" }, element("tbody", {}, ...rows)));
    }
    showThreshold();
    images().present().forEach(showReading);
  }

  // Opens the drawer at the map's width, which an image cannot tell.
  function askForWidth() {
    const drawer = document.getElementById("map-drawer");
    if (!drawer) return;
    drawer.open = true;
    const width = drawer.querySelector("input");
    width.focus({ preventScroll: true });
    width.select();
  }

  return { refresh, askForWidth, isAmbiguous };
})();
