// What comes into the map from a file, and what leaves it as one.
epifront.mapFiles = (() => {
  const MOST_BYTES = 10e6;
  const MOST_PIXELS = 40e6;
  // An image is read here, and only this many pixels a side ever reach the server.
  const SIDE = 384;
  const GIF_FRAMES = 60;
  const SIGNATURES = ["137,80,78,71", "255,216,255"];

  async function decoded(file) {
    if (file.size > MOST_BYTES) throw Error(`it is larger than ${MOST_BYTES / 1e6} MB.`);
    const start = new Uint8Array(await file.slice(0, 4).arrayBuffer()).join();
    if (!SIGNATURES.some((signature) => start.startsWith(signature))) throw Error("it is not a PNG or a JPEG.");
    const picture = new Image();
    picture.src = URL.createObjectURL(file);
    await new Promise((resolve) => (picture.onload = picture.onerror = resolve));
    URL.revokeObjectURL(picture.src);
    if (!picture.naturalWidth) throw Error("it is damaged.");
    if (picture.naturalWidth * picture.naturalHeight > MOST_PIXELS) throw Error(`it has more than ${MOST_PIXELS / 1e6} million pixels.`);
    return picture;
  }

  const packed = (pixels) => btoa(Array.from(pixels, (level) => String.fromCharCode(level)).join(""));

  function darkness(picture, isCoast) {
    const shrink = Math.min(1, SIDE / Math.max(picture.naturalWidth, picture.naturalHeight));
    const [columns, rows] = [picture.naturalWidth, picture.naturalHeight].map((side) => Math.max(Math.round(side * shrink), 1));
    const pen = Object.assign(epifront.mapPicture.blank(columns, rows), { fillStyle: "#fff", imageSmoothingQuality: "high" });
    pen.fillRect(0, 0, columns, rows);
    pen.drawImage(picture, 0, 0, columns, rows);
    const { data } = pen.getImageData(0, 0, columns, rows);
    const dark = new Float32Array(columns * rows).map((_, k) => 255 - 0.299 * data[4 * k] - 0.587 * data[4 * k + 1] - 0.114 * data[4 * k + 2]);
    const [least, most] = [isCoast ? dark.reduce((a, b) => Math.min(a, b)) : 0, dark.reduce((a, b) => Math.max(a, b))];
    if (most - least < 1) throw Error("it is blank.");
    return { columns, rows, pixels: Uint8Array.from(dark, (level) => Math.round((255 * (level - least)) / (most - least))) };
  }

  // The outbreak starts where the land around is most inhabited, and of such places the most central.
  function bestPlace({ columns, rows, pixels }, isCoast) {
    let best = { score: -Infinity };
    const at = (x, y) => pixels[Math.floor((1 - y) * rows) * columns + Math.floor(x * columns)];
    for (let x = 0.05; x < 0.96; x += 0.025) {
      for (let y = 0.05; y < 0.96; y += 0.025) {
        const around = [[0, 0], [0, 0], [0.03, 0], [-0.03, 0], [0, 0.03], [0, -0.03]].reduce((sum, [dx, dy]) => sum + at(x + dx, y + dy), 0);
        const score = (isCoast ? -around : around) - Math.hypot(x - 0.5, y - 0.5);
        if (score > best.score) best = { score, x, y };
      }
    }
    return best;
  }

  async function load(file, isCoast) {
    const { get, put, scaleOf, setting, tidy } = epifront.mapDrawing;
    const { levers, plain } = setting();
    try {
      if (!isCoast && !levers.crowded) throw Error("this model has no parameter for a density to scale.");
      const picture = await decoded(file);
      const found = darkness(picture, isCoast);
      const effect = isCoast ? { wall: true } : { scale: scaleOf(levers.crowded, 1.5) };
      const width = get().width;
      const height = Number(((width * picture.naturalHeight) / picture.naturalWidth).toPrecision(5));
      const { x, y } = bestPlace(found, isCoast);
      const outbreak = { ...plain.outbreaks[0], centre: [tidy(x * width, width), tidy(y * height, height)] };
      const image = { shape: "image", pixels: packed(found.pixels), columns: found.columns, ...effect };
      put({ map: JSON.stringify({ width, height, patches: [], outbreaks: [outbreak] }) }, image);
      document.querySelector("#map-shapes input").select();
    } catch (error) {
      epifront.notices.problem(`The image was not loaded: ${error.message} The drawing is kept.`);
    }
  }

  function choose(kind) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept: "image/png,image/jpeg" });
    input.onchange = () => load(input.files[0], kind === "coast");
    input.click();
  }

  const inverted = (image) => ({ ...image, pixels: packed(epifront.mapFilm.bytes(image.pixels).map((level) => 255 - level)) });

  // A canvas `width` wide that fits the map, with type in proportion.
  function sheet({ drawn }, width) {
    const em = width / 56;
    const size = [width, Math.round(Math.min(Math.max(((width - 9 * em) * drawn.height) / drawn.width, 7 * em), width) + 5.5 * em)];
    const pen = epifront.mapPicture.blank(...size);
    return { size, pen, paint: (scene) => epifront.mapPicture.paint(pen, size, em, scene) };
  }

  const makers = {
    png(scene) {
      const { pen, paint } = sheet(scene, 2000);
      paint(scene);
      return new Promise((resolve) => pen.canvas.toBlob(resolve));
    },
    async gif(scene, progress) {
      const { size, pen, paint } = sheet(scene, 840);
      const count = Math.min(GIF_FRAMES, scene.film.frames.length);
      const frames = [];
      for (let k = 0; k < count; k++) {
        paint({ ...scene, index: Math.round((k * (scene.film.frames.length - 1)) / (count - 1 || 1)) });
        frames.push(epifront.mapGif.frame(pen.getImageData(0, 0, ...size), k === count - 1 ? 100 : 10));
        progress(k / count);
        await new Promise((resolve) => setTimeout(resolve));
      }
      return epifront.mapGif.file(size, frames);
    },
    async nc({ image }) {
      const response = await epifront.mapFilm.post("fields", { link: epifront.state.link(), image });
      if (!response.ok) throw Error(await response.text());
      return response.blob();
    },
  };

  async function save(ending, scene, progress) {
    const doubtful = scene.film.end.doubtful;
    try {
      const warning = doubtful && "Not converged or incomplete: do not rely on this picture";
      const href = URL.createObjectURL(await makers[ending]({ ...scene, probe: null, warning }, progress));
      const download = `${scene.film.setting.fileName}${doubtful ? "_UNRELIABLE" : ""}.${ending}`;
      Object.assign(document.createElement("a"), { download, href }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    } catch (error) {
      epifront.notices.problem(`The file was not saved. ${error.message}`);
    }
  }

  return { choose, inverted, save };
})();
