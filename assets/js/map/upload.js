// Puts an image file on the map. The server reads it (layouts/views/map/images.py) and keeps nothing.
epifront.mapUpload = (() => {
  // What a density's darkest land multiplies the population by, until the visitor changes it.
  const DENSEST = 1.5;
  // An outbreak is tried at this many places along each side, and judged by the land this near it.
  const PLACES_TRIED = 40;
  const NEIGHBOURHOOD = 0.03;
  // So small that the distance from the middle only breaks ties.
  const PULL_TO_THE_MIDDLE = 1e-3;
  // A second image whose shape differs by more than this share is said to have been stretched.
  const SAME_SHAPE = 0.02;

  // The input is on the page while it is used, since iOS may ignore one that is not.
  // Without a `kind`, the file is to be one of the images that the link lacks.
  function choose(kind) {
    document.getElementById("map-file")?.remove();
    const input = document.createElement("input");
    Object.assign(input, { id: "map-file", type: "file", accept: "image/png,image/jpeg" });
    input.onchange = () => input.files.length && load(input.files[0], kind);
    document.body.append(input);
    input.click();
  }

  // Throws an Error whose message ends the sentence "The image was not loaded: ".
  async function readByServer(file, kind) {
    const { levers, limits } = epifront.mapDrawing.setting();
    if (kind === "density" && !levers.crowded) throw Error("this model has no parameter for a density to scale.");
    if (file.size > limits.imageBytes) throw Error(`it is larger than ${limits.imageBytes / 1e6} MB.`);
    const response = await epifront.mapRun.post(`image?kind=${kind}`, file).catch(() => null);
    if (!response?.ok) {
      const reasons = { 413: "it is larger than this server takes.", 503: "the server is busy. Try again." };
      throw Error(reasons[response?.status] ?? "the server did not answer.");
    }
    const found = await response.json();
    if (found.problem) throw Error(found.problem);
    return found;
  }

  async function load(file, kind) {
    // A file may be chosen before the server has said what the map allows.
    await epifront.mapDrawing.firstSetting;
    try {
      if (kind) place(await readByServer(file, kind), kind);
      else await restoreEither(file);
    } catch (error) {
      epifront.notices.problem(`The image was not loaded: ${error.message} The drawing is kept.`);
    }
  }

  // Returns whether this is an image that the link lacks. The link already says how to use it.
  function restore(found, kind) {
    const { missing, kindOf } = epifront.mapImages;
    const awaited = missing().find((image) => kindOf(image) === kind);
    const isAwaited = found.readings.some(({ pixels }) => epifront.mapPixels.fingerprint(pixels) === awaited?.id);
    if (!isAwaited) return false;
    epifront.mapReadings.keep(found, kind);
    epifront.mapDrawing.change({});
    return true;
  }

  async function restoreEither(file) {
    const kinds = epifront.mapImages.missing().map(epifront.mapImages.kindOf);
    // A good coastline may be blank as a density.
    const answers = await Promise.allSettled(kinds.map((kind) => readByServer(file, kind)));
    if (answers.filter(({ value }, k) => value && restore(value, kinds[k])).length) return;
    const failure = answers.find(({ reason }) => reason);
    const wanted = kinds.map((kind) => `the ${kind}`).join(" or ");
    throw failure?.reason ?? Error(`it is not ${wanted} that this link was made with. To use it anyway, load it under Image.`);
  }

  function place(found, kind) {
    if (restore(found, kind)) return;
    const { mapDrawing: drawing, mapImages: images } = epifront;
    const awaited = images.missing().some((image) => images.kindOf(image) === kind);
    const keepsDrawing = awaited || images.listed().some((image) => images.kindOf(image) !== kind);
    const drawn = keepsDrawing ? drawing.get() : emptyMap(found.aspect);
    const isStretched = Math.abs((found.aspect * drawn.width) / drawn.height - 1) > SAME_SHAPE;
    const remarks = [];
    if (awaited) remarks.push("This is not the image that the link was made with.");
    if (isStretched) remarks.push("It was stretched to fit the map.");
    const [id] = epifront.mapReadings.keep(found, kind, remarks);

    const effect =
      kind === "coastline"
        ? { wall: true, threshold: found.threshold }
        : { scale: drawing.scaleOf(drawing.setting().levers.crowded, DENSEST) };
    const all = images.including({ id, columns: found.columns, ...effect });
    const placed = keepsDrawing ? withOutbreakOnLand(drawn, all) : withBestOutbreak(drawn, all);
    drawing.change({ map: JSON.stringify(placed), images: images.asField(all) });
    epifront.mapShapes.askForWidth();
  }

  // As wide as the present one, and of the image's shape.
  function emptyMap(aspect) {
    const { width } = epifront.mapDrawing.get();
    const { outbreaks } = epifront.mapDrawing.setting().plain;
    return { width, height: Number((width * aspect).toPrecision(5)), patches: [], outbreaks };
  }

  // The only outbreak moves, if the images leave nobody where it is.
  function withOutbreakOnLand(drawn, images) {
    if (drawn.outbreaks.length !== 1) return drawn;
    const [x, y] = drawn.outbreaks[0].centre;
    const isEmpty = habitability(images, x / drawn.width, y / drawn.height) === 0;
    return isEmpty ? withBestOutbreak(drawn, images) : drawn;
  }

  function habitability(images, east, north) {
    const { mapImages, mapPixels } = epifront;
    return mapImages.habitability(images.filter(({ id }) => mapPixels.get(id)), east, north);
  }

  // It starts where the land around is best peopled, and of such places the most central.
  function withBestOutbreak(drawn, images) {
    const offsets = [[0, 0], [0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]];
    let best = { score: -Infinity };
    for (let i = 2; i <= PLACES_TRIED - 2; i++) {
      for (let j = 2; j <= PLACES_TRIED - 2; j++) {
        const east = i / PLACES_TRIED;
        const north = j / PLACES_TRIED;
        let score = -PULL_TO_THE_MIDDLE * Math.hypot(east - 0.5, north - 0.5);
        for (const [dx, dy] of offsets) {
          score += habitability(images, east + dx * NEIGHBOURHOOD, north + dy * NEIGHBOURHOOD);
        }
        if (score > best.score) best = { score, east, north };
      }
    }
    const { tidy } = epifront.mapDrawing;
    const centre = [tidy(best.east * drawn.width, drawn.width), tidy(best.north * drawn.height, drawn.height)];
    return { ...drawn, outbreaks: [{ ...drawn.outbreaks[0], centre }] };
  }

  return { choose, withOutbreakOnLand };
})();
