// Saves Play's film as a GIF. Each frame is the picture that Save gives, drawn by Plotly at another
// time, so it has the same axes, legend, warning and link.
epifront.animation = (() => {
  // Six seconds at ten frames a second. More would make a longer wait and a larger file.
  const MOST_FRAMES = 60;
  // In hundredths of a second. The film rests on its last frame before it starts again.
  const FRAME_PAUSE = 10;
  const LAST_PAUSE = 100;
  // The picture is 720 pixels wide, and would look coarse on a slide.
  const ENLARGEMENT = 1.5;
  // The browser needs the file's address until the download has begun.
  const KEEP_ADDRESS_MS = 60000;
  let isSaving = false;

  function figureAt({ data, layout }, film, frame) {
    const changes = epifront.film.changes(film, frame);
    const timed = (label) => (label.name === "clock" ? { ...label, text: film.labels[frame] } : label);
    return {
      data: data.map((trace, k) => ({ ...trace, ...changes[k] })),
      layout: { ...layout, annotations: layout.annotations.map(timed) },
    };
  }

  async function pixelsOf(figure, context) {
    const { width, height } = figure.layout;
    const image = new Image();
    image.src = await Plotly.toImage(figure, { format: "svg", width, height });
    await image.decode();
    context.drawImage(image, 0, 0, context.canvas.width, context.canvas.height);
    return context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  }

  async function encode(figure, film) {
    const canvas = document.createElement("canvas");
    canvas.width = Math.round(ENLARGEMENT * figure.layout.width);
    canvas.height = Math.round(ENLARGEMENT * figure.layout.height);
    const context = canvas.getContext("2d", { willReadFrequently: true });
    const count = Math.min(MOST_FRAMES, film.t.length);
    const frames = [];
    for (let k = 0; k < count; k++) {
      epifront.notices.confirm(`Making the animation: frame ${k + 1} of ${count}`);
      const frame = Math.round((k * (film.t.length - 1)) / (count - 1));
      const pixels = await pixelsOf(figureAt(figure, film, frame), context);
      frames.push(epifront.gif.frame(pixels, k === count - 1 ? LAST_PAUSE : FRAME_PAUSE));
    }
    return epifront.gif.file([canvas.width, canvas.height], frames);
  }

  // Downloads the film as `name`.gif. The figure is dressed for paper, as for any saved picture.
  async function save({ figure, film, name }) {
    if (isSaving) return;
    isSaving = true;
    try {
      const href = URL.createObjectURL(await encode(figure, film));
      Object.assign(document.createElement("a"), { download: `${name}.gif`, href }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_ADDRESS_MS);
      epifront.notices.confirm("The animation is saved.");
    } catch (error) {
      epifront.notices.problem(`The animation was not saved. ${error.message}`);
    } finally {
      isSaving = false;
    }
  }

  return { save };
})();
