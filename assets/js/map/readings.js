// How each image that was loaded in this page was read, and what about that is doubtful.
//
// A reading is { withoutLettering, doubt, otherId } with the file's { water, threshold, remarks }.
// `otherId` is the fingerprint of the same file read the other way, if it seems to have lettering.
epifront.mapReadings = (() => {
  // A coastline with less land or less water than this has probably been misread.
  const LEAST_SHARE = 0.05;
  const byImage = new Map();

  const of = (image) => byImage.get(`${epifront.mapImages.kindOf(image)} ${image.id}`) ?? {};

  // Keeps the server's readings of a file, and returns their fingerprints, the likeliest first.
  function keep({ readings, water, threshold }, kind, remarks = []) {
    const ids = readings.map(({ pixels }) => epifront.mapPixels.add(pixels));
    readings.forEach(({ withoutLettering, doubt }, k) => {
      byImage.set(`${kind} ${ids[k]}`, { withoutLettering, doubt, otherId: ids[1 - k], water, threshold, remarks });
    });
    return ids;
  }

  function remarkOn(image) {
    const { water, remarks = [] } = of(image);
    const taken = water ? [`${water} was taken for ${image.inverted ? "land" : "water"}.`] : [];
    return [...taken, ...remarks].join(" ");
  }

  function doubtAbout(image) {
    const { withoutLettering, doubt, otherId, threshold } = of(image);
    const doubts = [];
    if (image.wall) {
      const land = epifront.mapImages.landShare(image);
      if (land > 1 - LEAST_SHARE) doubts.push("Hardly any water was found. If the coast is only a line, colour the sea blue.");
      if (land < LEAST_SHARE) doubts.push("Hardly any land was found. Swap land and water, or move the threshold.");
    }
    if (withoutLettering) doubts.push("Thin marks were taken for lettering, and left out.");
    else if (otherId) doubts.push("Thin marks that may be lettering were kept.");
    // The server's doubt is about the image as it read it.
    const isAsRead = image.wall ? image.threshold === threshold : !image.inverted;
    if (doubt && isAsRead) doubts.push(doubt);
    return doubts.join(" ");
  }

  return { keep, of, remarkOn, doubtAbout };
})();
