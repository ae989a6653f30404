// The map's images: at most one coastline and one density, as the link's field "images" lists them.
//
// An image is { id, columns, inverted }, with { wall, threshold } for a coastline or { scale } for a
// density. `id` is the fingerprint of its pixels, which pixels.js may or may not have.
epifront.mapImages = (() => {
  const FULL = 255;
  // The solver makes a wall of every pixel above this.
  const SOLVERS_THRESHOLD = 127;
  const coverByKind = {};
  // The fingerprints whose pixels a scenario file would get if it were saved now.
  let attachedIds = "";
  // Those that storage was last offered, so that a refusal is not met again at every move of a slider.
  let offeredIds = "";
  // The image of a file that is being opened, where the file has it as a landscape's patch.
  let imageFromFile = null;

  const kindOf = (image) => (image.wall ? "coastline" : "density");
  const thresholdOf = (image) => image.threshold ?? SOLVERS_THRESHOLD;
  const hasPixels = (image) => epifront.mapPixels.get(image.id) !== undefined;
  const listed = () => JSON.parse(epifront.state.get("images") || "[]");
  const present = () => listed().filter(hasPixels);
  const missing = () => listed().filter((image) => !hasPixels(image));
  const asField = (images) => (images.length ? JSON.stringify(images) : "");

  // The listed images, with this one in place of any of its kind. The coastline comes last.
  function including(image) {
    const others = listed().filter((other) => kindOf(other) !== kindOf(image));
    return image.wall ? [...others, image] : [image, ...others];
  }

  // How much of each pixel the image's effect covers, from 0 to 255, with the top row first.
  // The picture and the solver are both given this, so they cannot disagree.
  function cover(image) {
    const key = JSON.stringify([image.id, image.threshold, image.inverted]);
    if (coverByKind[kindOf(image)]?.key !== key) {
      let levels = epifront.mapPixels.fromBase64(epifront.mapPixels.get(image.id));
      if (image.wall) levels = levels.map((level) => (level > thresholdOf(image) ? FULL : 0));
      if (image.inverted) levels = levels.map((level) => FULL - level);
      coverByKind[kindOf(image)] = { key, levels };
    }
    return coverByKind[kindOf(image)].levels;
  }

  function landShare(coastline) {
    const levels = cover(coastline);
    return levels.filter((level) => level === 0).length / levels.length;
  }

  // How well peopled the images make a place, from 0 to 1. It is given as shares of the map's sides.
  function habitability(images, east, north) {
    let product = 1;
    for (const image of images) {
      const levels = cover(image);
      const rows = levels.length / image.columns;
      const row = Math.min(Math.floor((1 - north) * rows), rows - 1);
      const column = Math.min(Math.floor(east * image.columns), image.columns - 1);
      const share = levels[row * image.columns + column] / FULL;
      product *= image.wall ? 1 - share : share;
    }
    return product;
  }

  // As the patches of a landscape.
  function patches() {
    return present().map((image) => ({
      shape: "image",
      pixels: epifront.mapPixels.toBase64(cover(image)),
      columns: image.columns,
      ...(image.wall ? { wall: true } : { scale: image.scale }),
    }));
  }

  // Keeps the pixels that the link needs ready for a reload, and for a scenario file.
  function keepPixels() {
    const { get, store } = epifront.mapPixels;
    const ids = [...new Set(present().map(({ id }) => id))];
    if (ids.length && ids.join() !== offeredIds) store(ids);
    offeredIds = ids.join();
    if (ids.join() === attachedIds) return;
    attachedIds = ids.join();
    const data = ids.length ? Object.fromEntries(ids.map((id) => [id, get(id)])) : null;
    dash_clientside.set_props({ attachment: "pixels" }, { data });
  }

  // A scenario file's pixels, or those that keepPixels() has just attached.
  function takePixels(byId) {
    attachedIds = Object.keys(byId ?? {}).join();
    for (const pixels of Object.values(byId ?? {})) epifront.mapPixels.add(pixels);
  }

  // A scenario file's image in the form of a landscape's patch. It joins the link with the file's map.
  function takeImagePatch(patch) {
    if (!patch) return;
    dash_clientside.set_props({ attachment: "image" }, { data: null });
    const id = epifront.mapPixels.add(patch.pixels);
    const effect = patch.wall ? { wall: true } : { scale: patch.scale };
    const hasColumns = Number.isInteger(patch.columns) && patch.columns > 0;
    const isUsable = id && hasColumns && (patch.wall || isScale(patch.scale));
    imageFromFile = isUsable ? { id, columns: patch.columns, ...effect } : { isDamaged: true };
  }

  function isScale(scale) {
    const factors = Object.values(scale ?? {});
    return !Array.isArray(scale) && factors.length > 0 && factors.every(epifront.mapDrawing.isFactor);
  }

  // Opening a file sets every field that files keep, and so this one too.
  function afterEdit(edit, reply) {
    if (!imageFromFile || edit.changes?.images === undefined) return;
    const image = imageFromFile;
    imageFromFile = null;
    if (reply.problem) return;
    if (image.isDamaged) {
      epifront.notices.problem("image: the file's image is damaged, and was left out.");
      return;
    }
    epifront.state.set({ images: asField(including(image)) });
    // One step Back then leaves the file, and does not show its map without the image.
    epifront.address.replace(epifront.state.link());
  }

  return {
    kindOf,
    thresholdOf,
    listed,
    present,
    missing,
    including,
    asField,
    cover,
    landShare,
    habitability,
    patches,
    keepPixels,
    takePixels,
    takeImagePatch,
    afterEdit,
    wouldBeLostByReload: () => !present().every(({ id }) => epifront.mapPixels.isStored(id)),
  };
})();
