// Saves a run as a PNG, a GIF or a NetCDF file.
epifront.mapSaving = (() => {
  // In pixels: enough for print, and small enough for an animation on a slide.
  const PNG_WIDTH = 2000;
  const GIF_WIDTH = 840;
  const WIDTH_IN_EMS = 56;
  // Lower land would leave no room for the colour bar.
  const LOWEST_LAND_EMS = 7;
  const MOST_GIF_FRAMES = 60;
  // In hundredths of a second.
  const FRAME_PAUSE = 10;
  const LAST_PAUSE = 100;
  // The browser may still be reading the file long after the click.
  const KEEP_FILE_MS = 60000;
  const WARNING = "Not converged or incomplete: do not rely on this picture";

  // A canvas of this width that fits the map, with type in proportion.
  function formatFor(drawn, width) {
    const em = width / WIDTH_IN_EMS;
    const { left, right, top, bottom } = epifront.mapMargins.LAYOUTS.plain;
    const landHeight = ((width - (left + right) * em) * drawn.height) / drawn.width;
    const height = Math.min(Math.max(landHeight, LOWEST_LAND_EMS * em), width) + (top + bottom) * em;
    return { width, height: Math.ceil(height), em, layout: "plain" };
  }

  function png(scene) {
    const format = formatFor(scene.drawn, PNG_WIDTH);
    const context = epifront.mapColours.newContext(format.width, format.height);
    epifront.mapPicture.paint(context, format, scene);
    return new Promise((resolve) => context.canvas.toBlob(resolve));
  }

  async function gif(scene, onProgress) {
    const format = formatFor(scene.drawn, GIF_WIDTH);
    const size = [format.width, format.height];
    const context = epifront.mapColours.newContext(...size);
    const { frames } = scene.run;
    const count = Math.min(MOST_GIF_FRAMES, frames.length);
    const encoded = [];
    for (let k = 0; k < count; k++) {
      const frame = frames[Math.round((k * (frames.length - 1)) / Math.max(count - 1, 1))];
      epifront.mapPicture.paint(context, format, { ...scene, frame, revealsArrival: true });
      const pause = k === count - 1 ? LAST_PAUSE : FRAME_PAUSE;
      encoded.push(epifront.gif.frame(context.getImageData(0, 0, ...size), pause));
      onProgress(k / count);
      await new Promise((resolve) => setTimeout(resolve)); // lets the page show the progress
    }
    return epifront.gif.file(size, encoded);
  }

  async function nc() {
    const response = await epifront.mapRun.post("fields", epifront.mapRun.request());
    if (!response.ok) throw Error(await response.text());
    return response.blob();
  }

  // Saves a scene whose run has ended. `ending` is "png", "gif" or "nc".
  async function save(ending, scene, onProgress) {
    const { end, setting } = scene.run;
    try {
      const write = { png, gif, nc }[ending];
      const file = await write({ ...scene, probe: null, warning: end.doubtful ? WARNING : null }, onProgress);
      const href = URL.createObjectURL(file);
      const download = `${setting.fileName}${end.doubtful ? "_UNRELIABLE" : ""}.${ending}`;
      Object.assign(document.createElement("a"), { download, href }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
    } catch (error) {
      epifront.notices.problem(`The file was not saved. ${error.message}`);
    }
  }

  return { save };
})();
