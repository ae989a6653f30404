// Paints a scene on a canvas: a frame or the times of arrival, then the images and the shapes.
//
// A scene is { drawn, images, run, frame, compartment, units }, and may have:
//   sketch          the shape that is being dragged out
//   probe           the place whose history is plotted
//   warning         words to lay over the picture
//   revealsArrival  to show only the arrivals up to the frame's time, as an animation does
// `compartment` is the number of the one shown, or null for the time of arrival.
epifront.mapPicture = (() => {
  const VIRIDIS_REVERSED = [[0, "#fde725"], [0.25, "#5ec962"], [0.5, "#21918c"], [0.75, "#3b528b"], [1, "#440154"]];
  const PAINTS = { vaccinated: "var(--R)", crowded: "var(--series-6)", wall: "var(--axis)" };
  // The densest land's shade. A stronger one would be mistaken for the outbreak's colours.
  const DENSITY_OPACITY = 1 / 6;
  // An image that is enlarged more than this shows square pixels, which is how the solver takes them.
  const MOST_SMOOTHED = 6;
  // In pixels. Anything thinner could be overlooked.
  const THINNEST_SHAPE = 3;
  const TRANSPARENT = 0;
  const overlayByCover = new WeakMap();

  const colour = (name) => epifront.mapColours.resolve(name);
  const rectangleOf = (box) => [box.left, box.top, box.width, box.height];

  // What the colours stand for, as { pixels, top, title }, or null while there is nothing to colour.
  function colourScaleOf({ run, frame, compartment, units }) {
    const { scale } = epifront.mapColours;
    if (!frame) return null;
    if (compartment !== null) {
      const { label, ramp } = run.setting.compartments[compartment];
      return { pixels: scale(ramp), top: run.grid.tops[compartment] || 1, title: label };
    }
    // The latest arrival sets the scale. It is known only at the end, and the picture waits for it.
    if (!run.end || !run.arrival) return null;
    const latest = run.arrival.reduce((most, time) => (time > most ? time : most), 0);
    const title = epifront.mapLabels.title("time of arrival", units.time);
    return { pixels: scale(VIRIDIS_REVERSED), top: latest || 1, title };
  }

  function paintField(context, box, { run, frame, compartment }, { pixels, top }, until) {
    const { nx, ny } = run.grid;
    const last = pixels.length - 1;
    const pixelOf = (value) => pixels[Math.min(Math.round((last * value) / top), last)];
    const field = epifront.mapColours.bitmap(nx, ny, (k) => {
      // The grid's rows run from south to north.
      const cell = (ny - 1 - Math.floor(k / nx)) * nx + (k % nx);
      if (compartment !== null) return pixelOf(epifront.mapRun.density(run, frame, compartment, cell));
      return run.arrival[cell] <= until ? pixelOf(run.arrival[cell]) : TRANSPARENT;
    });
    context.drawImage(field, ...rectangleOf(box));
  }

  // Water is solid, and a density is a faint shade.
  function paintImage(context, box, image) {
    const { bitmap, channelsOf, pixel } = epifront.mapColours;
    const cover = epifront.mapImages.cover(image);
    const shade = colour(image.wall ? PAINTS.wall : "var(--ink)");
    if (overlayByCover.get(cover)?.shade !== shade) {
      const channels = channelsOf(shade);
      const opacity = image.wall ? 1 : DENSITY_OPACITY;
      const columns = Math.min(image.columns, cover.length);
      const overlay = bitmap(columns, Math.ceil(cover.length / columns), (k) => pixel(channels, opacity * cover[k]));
      overlayByCover.set(cover, { shade, overlay });
    }
    context.imageSmoothingEnabled = box.width < MOST_SMOOTHED * image.columns;
    context.drawImage(overlayByCover.get(cover).overlay, ...rectangleOf(box));
  }

  // A wall is solid, crowded land is dotted, and vaccinated land is hatched.
  function texturesFor(em) {
    const side = Math.round(0.7 * em);
    const dot = epifront.mapColours.newContext(side, side);
    dot.fillStyle = colour(PAINTS.crowded);
    dot.fillRect(side / 3, side / 3, em / 7, em / 7);

    const hatch = epifront.mapColours.newContext(side, side);
    Object.assign(hatch, { strokeStyle: colour(PAINTS.vaccinated), lineWidth: em / 11 });
    for (const shift of [-side, 0, side]) hatch.stroke(new Path2D(`M${shift} ${side}l${side} ${-side}`));

    const repeated = (tile) => tile.createPattern(tile.canvas, "repeat");
    return { wall: colour(PAINTS.wall), crowded: repeated(dot), vaccinated: repeated(hatch) };
  }

  // The centre of a disc, or of a stroke that goes nowhere, which the solver takes for a disc.
  function centreOf({ shape, centre, points }) {
    if (shape !== "stroke") return centre;
    const [first] = points;
    return points.every(([x, y]) => x === first[0] && y === first[1]) ? first : undefined;
  }

  // In pixels, and never thinner than `thinnest`.
  function pathOf(patch, box, thinnest) {
    const path = new Path2D();
    const centre = centreOf(patch);
    if (centre) {
      path.arc(...box.at(centre), Math.max(patch.radius * box.scale, thinnest / 2), 0, 2 * Math.PI);
    } else if (patch.shape === "rectangle") {
      const [left, bottom] = box.at([patch.x[0], patch.y[0]]);
      const [right, top] = box.at([patch.x[1], patch.y[1]]);
      const width = Math.max(right - left, thinnest);
      const height = Math.max(bottom - top, thinnest);
      path.rect((left + right - width) / 2, (top + bottom - height) / 2, width, height);
    } else {
      for (const point of patch.points) path.lineTo(...box.at(point));
      if (patch.shape === "polygon") path.closePath();
    }
    return path;
  }

  // `cell` is the side of the solver's cells, where it is known. No wall is thinner than that.
  function paintShape(context, box, patch, textures, cell = 0) {
    const kind = epifront.mapDrawing.paintOf(patch);
    const thinnest = Math.max(patch.wall ? cell * box.scale : 0, THINNEST_SHAPE);
    const path = pathOf(patch, box, thinnest);
    if (patch.shape === "stroke" && !centreOf(patch)) {
      context.strokeStyle = textures[kind];
      context.lineWidth = Math.max(2 * patch.radius * box.scale, thinnest);
    } else {
      context.fillStyle = textures[kind];
      context.fill(path, "evenodd");
      context.strokeStyle = colour(PAINTS[kind]);
      context.lineWidth = box.em / 10;
    }
    context.stroke(path);
  }

  // A ring for each outbreak and a cross for the probe, with a rim that shows on any colour.
  function paintMarks(context, box, { drawn, probe }) {
    const radius = box.em / 3;
    const marks = new Path2D();
    for (const { centre } of drawn.outbreaks) {
      const [x, y] = box.at(centre);
      marks.moveTo(x + radius, y);
      marks.arc(x, y, radius, 0, 2 * Math.PI);
    }
    if (probe) {
      const [x, y] = box.at(probe);
      const arm = 2 * radius;
      marks.addPath(new Path2D(`M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`));
    }
    Object.assign(context, { strokeStyle: colour("var(--card)"), lineWidth: box.em / 3 });
    context.stroke(marks);
    Object.assign(context, { strokeStyle: colour("var(--ink)"), lineWidth: box.em / 8 });
    context.stroke(marks);
  }

  function keyOf({ drawn, images, run, compartment }, textures) {
    const { paintOf, nameOf } = epifront.mapDrawing;
    const patches = [...drawn.patches, ...images.filter((image) => image.wall)];
    const hasCoastline = patches.length > drawn.patches.length;
    const entries = [...new Set(patches.map(paintOf))].map((kind) => ({
      name: kind === "wall" && hasCoastline ? "water or wall" : nameOf(kind, patches),
      fill: textures[kind],
      outline: colour(PAINTS[kind]),
    }));
    if (images.some((image) => !image.wall)) {
      const shade = `rgb(${epifront.mapColours.channelsOf("var(--ink)").join(" ")} / ${DENSITY_OPACITY})`;
      entries.push({ name: "densest", fill: shade, outline: colour("var(--axis)") });
    }
    // Without this, the blank core of a strip would be taken for the whole strip.
    if (compartment === null && run.end && run.arrival?.some((time) => !Number.isFinite(time))) {
      entries.push({ name: "not reached", fill: colour("var(--card)"), outline: colour("var(--axis)") });
    }
    return entries;
  }

  // `format` is { width, height, em, layout }, as margins.js takes it. Returns where the land lies.
  function paint(context, format, scene) {
    const { drawn, images, run, frame, compartment, units, sketch, warning } = scene;
    const box = epifront.mapMargins.landBox(drawn, format);
    const colourScale = colourScaleOf(scene);
    const textures = texturesFor(box.em);
    const hasClock = colourScale && (compartment !== null || scene.revealsArrival);
    const until = hasClock ? frame.t : Infinity;

    Object.assign(context, { font: `${box.em}px ${colour("var(--sans)")}`, fillStyle: colour("var(--card)") });
    Object.assign(context, { lineCap: "round", lineJoin: "round", imageSmoothingQuality: "high" });
    context.fillRect(0, 0, format.width, format.height);

    context.save();
    context.beginPath();
    context.rect(...rectangleOf(box));
    context.clip();
    if (colourScale) paintField(context, box, scene, colourScale, until);
    // Walls come last, since they cover everything else.
    const layers = [...images, ...drawn.patches, ...(sketch ? [sketch] : [])];
    for (const layer of layers.toSorted((a, b) => Boolean(a.wall) - Boolean(b.wall))) {
      if (images.includes(layer)) paintImage(context, box, layer);
      else paintShape(context, box, layer, textures, run.grid?.cell);
    }
    if (colourScale && compartment === null) epifront.mapContours.paint(context, box, run, colourScale.top, until);
    context.restore();

    paintMarks(context, box, scene);
    const clock = hasClock && epifront.mapLabels.clock(frame.t, units.time);
    epifront.mapMargins.paint(context, box, { drawn, units, key: keyOf(scene, textures), colourScale, clock });
    if (warning) epifront.mapMargins.write(context, warning, box.left + box.width / 2, box.top + 2.5 * box.em);
    return box;
  }

  return { paint };
})();
