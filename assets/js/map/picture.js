// Paints a scene on a canvas: a frame or the arrival times, the shapes, the axes and the key.
// A scene is { drawn, image, film, index, layer, units, sketch, probe }; layer −1 is the arrival.
epifront.mapPicture = (() => {
  const VIRIDIS = [[0, "#fde725"], [0.25, "#5ec962"], [0.5, "#21918c"], [0.75, "#3b528b"], [1, "#440154"]];
  const PAINTS = { vaccinated: "var(--R)", crowded: "var(--series-6)", wall: "var(--axis)" };
  const ramps = new Map();
  const overlays = new WeakMap();

  const colour = (name) =>
    name.startsWith("var(") ? getComputedStyle(document.documentElement).getPropertyValue(name.slice(4, -1)).trim() : name;
  const number = (value) =>
    value && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5) ? Number(value.toPrecision(3)).toExponential() : String(Number(value.toPrecision(4)));
  const withUnit = (text, unit) => (unit ? `${text} (${unit})` : text);
  const blank = (width, height) => Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");

  function ticks(top, count) {
    const power = 10 ** Math.floor(Math.log10(top / count));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power * count >= top);
    return Array.from({ length: Math.floor(top / step + 1e-9) + 1 }, (_, k) => k * step);
  }

  // 256 colours, each as the four bytes of a pixel.
  function ramp(stops) {
    const resolved = stops.map(([at, name]) => [at, colour(name)]);
    if (!ramps.has(`${resolved}`)) {
      const pen = blank(256, 1);
      pen.fillStyle = pen.createLinearGradient(0, 0, 256, 0);
      for (const stop of resolved) pen.fillStyle.addColorStop(...stop);
      pen.fillRect(0, 0, 256, 1);
      ramps.set(`${resolved}`, new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer));
    }
    return ramps.get(`${resolved}`);
  }

  function bitmap(columns, rows, pixelOf) {
    const pen = blank(columns, rows);
    const pixels = pen.createImageData(columns, rows);
    const words = new Uint32Array(pixels.data.buffer);
    for (let k = 0; k < words.length; k++) words[k] = pixelOf(k);
    pen.putImageData(pixels, 0, 0);
    return pen.canvas;
  }

  // Where the map lies on a canvas of this size, in type of this size.
  function frameOf({ width, height }, size, em) {
    const [left, right, top, bottom] = [3.9, 4.9, 2, 3].map((ems) => ems * em);
    const scale = Math.max(Math.min((size[0] - left - right) / width, (size[1] - top - bottom) / height), 1e-300);
    const [w, h] = [width * scale, height * scale];
    const [x, y] = [left + (size[0] - left - right - w) / 2, top + (size[1] - top - bottom - h) / 2];
    return { x, y, w, h, scale, em, at: ([east, north]) => [x + east * scale, y + h - north * scale] };
  }

  function texture(kind, em) {
    if (kind === "wall") return colour(PAINTS.wall);
    const side = Math.round(0.7 * em);
    const pen = blank(side, side);
    pen.strokeStyle = pen.fillStyle = colour(PAINTS[kind]);
    if (kind === "crowded") pen.fillRect(side / 3, side / 3, em / 7, em / 7);
    else {
      pen.lineWidth = em / 11;
      for (const shift of [-side, 0, side]) pen.stroke(new Path2D(`M${shift} ${side}l${side} ${-side}`));
    }
    return pen.createPattern(pen.canvas, "repeat");
  }

  function paintShape(pen, box, patch, textures) {
    const kind = epifront.mapDrawing.paintOf(patch);
    const path = new Path2D();
    if (patch.shape === "rectangle") {
      for (const [i, j] of [[0, 0], [1, 0], [1, 1], [0, 1]]) path.lineTo(...box.at([patch.x[i], patch.y[j]]));
    } else if (patch.shape === "disc") path.arc(...box.at(patch.centre), patch.radius * box.scale, 0, 7);
    else for (const point of [patch.points[0], ...patch.points]) path.lineTo(...box.at(point));
    pen.fillStyle = pen.strokeStyle = textures[kind];
    if (patch.shape === "stroke") {
      pen.lineWidth = Math.max(2 * patch.radius * box.scale, 2);
      return pen.stroke(path);
    }
    path.closePath();
    pen.fill(path, "evenodd");
    pen.strokeStyle = colour(PAINTS[kind]);
    pen.lineWidth = box.em / 10;
    pen.stroke(path);
  }

  const DENSITY_KEY = { columns: 2, pixels: btoa("\x00\xff") };

  // A coast is solid. A density is a faint shade, under the colours.
  function overlay(image) {
    const shade = ramp([[0, image.wall ? PAINTS.wall : "var(--ink)"]])[0] & 0xffffff;
    if (overlays.get(image)?.shade !== shade) {
      let pixels = [0];
      try {
        pixels = epifront.mapFilm.bytes(image.pixels);
      } catch {
        // The server says what is wrong with it.
      }
      const opacity = (k) => (image.wall ? 255 * (pixels[k] > 127) : pixels[k] / 6);
      const columns = Math.min(image.columns, pixels.length) || 1;
      const canvas = bitmap(columns, Math.ceil(pixels.length / columns) || 1, (k) => shade | (opacity(k) << 24));
      overlays.set(image, { shade, canvas });
    }
    return overlays.get(image).canvas;
  }

  // Marching squares, as pairs of points in units of cells.
  function contour(times, { nx, ny }, level) {
    const pieces = [];
    for (let j = 0; j + 1 < ny; j++) {
      for (let i = 0; i + 1 < nx; i++) {
        const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        const gaps = corners.map(([x, y]) => times[y * nx + x] - level);
        if (!(Math.min(...gaps) < 0 && Math.max(...gaps) >= 0)) continue;
        corners.forEach(([x, y], k) => {
          const [next, share] = [corners[(k + 1) % 4], gaps[k] / (gaps[k] - gaps[(k + 1) % 4])];
          if (gaps[k] < 0 !== gaps[(k + 1) % 4] < 0) pieces.push([x + share * (next[0] - x), y + share * (next[1] - y)]);
        });
      }
    }
    return pieces;
  }

  function paintContours(pen, box, { film, index }, top) {
    const { nx, ny } = film.grid;
    if (film.contours?.of !== film.arrival) {
      const levels = ticks(top, 12).slice(1);
      film.contours = { of: film.arrival, lines: levels.map((level) => [level, contour(film.arrival, film.grid, level)]) };
    }
    const at = ([i, j]) => [box.x + ((i + 0.5) * box.w) / nx, box.y + box.h - ((j + 0.5) * box.h) / ny];
    const inside = ([i, j]) => Math.min(i / nx, 1 - i / nx, j / ny, 1 - j / ny);
    const lines = film.contours.lines.filter(([level, points]) => points.length && level <= film.frames[index].t);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", strokeStyle: "#fff", fillStyle: "#1c2430", lineWidth: box.em / 10 });
    pen.beginPath();
    for (const [, points] of lines) points.forEach((point, k) => pen[k % 2 ? "lineTo" : "moveTo"](...at(point)));
    pen.stroke();
    pen.lineWidth = box.em / 4;
    const placed = [];
    for (const [level, points] of lines) {
      const free = points.filter((point) => placed.every(([x, y]) => Math.hypot(x - at(point)[0], y - at(point)[1]) > 2.5 * box.em));
      if (!free.length) continue;
      const spot = at(free.reduce((best, point) => (inside(point) > inside(best) ? point : best)));
      placed.push(spot);
      for (const how of ["strokeText", "fillText"]) pen[how](number(level), ...spot);
    }
  }

  // The colours of the layer shown, the value at their top, and what they stand for.
  function scaleOf({ film, layer, units }) {
    if (layer >= 0) {
      const { label, ramp: stops } = film.setting.compartments[layer];
      return { colours: ramp(stops), top: film.grid.tops[layer] || 1, title: label };
    }
    const latest = film.arrival?.reduce((most, time) => (time > most ? time : most), 0);
    return { colours: ramp(VIRIDIS), top: latest || 1, title: withUnit("time of arrival", units.time) };
  }

  function paintField(pen, box, scene, { colours, top }) {
    const { film, index, layer } = scene;
    const [{ nx, ny }, frame] = [film.grid, film.frames[index]];
    const shade = (value) => colours[Math.min(Math.round((255 * value) / top), 255)];
    const field = bitmap(nx, ny, (k) => {
      const cell = (ny - 1 - Math.floor(k / nx)) * nx + (k % nx);
      if (layer >= 0) return shade(epifront.mapFilm.value(film, frame, layer, cell));
      return film.arrival?.[cell] <= frame.t ? shade(film.arrival[cell]) : 0;
    });
    pen.drawImage(field, box.x, box.y, box.w, box.h);
  }

  function paintMarks(pen, box, { drawn, probe }) {
    const r = box.em / 3;
    const marks = drawn.outbreaks.map(({ centre }) => `M${box.at(centre)}m${-r} 0a${r} ${r} 0 1 0 0 -0.01`);
    if (probe) marks.push(`M${box.at(probe)}m${-2 * r} 0h${4 * r}m${-2 * r} ${-2 * r}v${4 * r}`);
    for (const [name, width] of [["var(--card)", 3], ["var(--ink)", 8]]) {
      Object.assign(pen, { strokeStyle: colour(name), lineWidth: box.em / width });
      pen.stroke(new Path2D(marks.join("")));
    }
  }

  function write(pen, text, x, y, align, upright = true) {
    pen.save();
    Object.assign(pen, { textAlign: align, textBaseline: "middle", fillStyle: colour("var(--ink-soft)") });
    pen.translate(x, y);
    pen.rotate(upright ? 0 : -Math.PI / 2);
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  function paintAxes(pen, { x, y, w, h, em, at }, { drawn, units }) {
    Object.assign(pen, { strokeStyle: colour("var(--axis)"), lineWidth: em / 12 });
    pen.strokeRect(x, y, w, h);
    for (const east of ticks(drawn.width, Math.max(w / em / 4.5, 1))) {
      pen.stroke(new Path2D(`M${at([east, 0])}v${em / 3}`));
      write(pen, number(east), at([east, 0])[0], y + h + em, "center");
    }
    for (const north of ticks(drawn.height, Math.max(h / em / 3, 1))) {
      pen.stroke(new Path2D(`M${at([0, north])}h${-em / 3}`));
      write(pen, number(north), x - em / 2, at([0, north])[1], "right");
    }
    write(pen, withUnit("x", units.length), x + w / 2, y + h + 2.2 * em, "center");
    write(pen, withUnit("y", units.length), x - 3.2 * em, y + h / 2, "center", false);
  }

  function paintKey(pen, { x, y, w, h, em }, scene, scale, textures) {
    const { paintOf, nameOf } = epifront.mapDrawing;
    const patches = [...scene.drawn.patches, ...(scene.image?.wall ? [scene.image] : [])];
    let right = x + w;
    for (const kind of new Set(patches.map(paintOf))) {
      const name = nameOf(kind, patches);
      write(pen, name, right, y - em, "right");
      right -= pen.measureText(name).width + 1.7 * em;
      Object.assign(pen, { fillStyle: textures[kind], strokeStyle: colour(PAINTS[kind]) });
      for (const how of ["fillRect", "strokeRect"]) pen[how](right, y - 1.5 * em, 1.4 * em, em);
      right -= 0.7 * em;
    }
    if (scene.image && !scene.image.wall) {
      const name = "Darker: more crowded";
      write(pen, name, right, y - em, "right");
      right -= pen.measureText(name).width + 1.7 * em;
      pen.drawImage(overlay(DENSITY_KEY), right, y - 1.5 * em, 1.4 * em, em);
      pen.strokeStyle = colour("var(--axis)");
      pen.strokeRect(right, y - 1.5 * em, 1.4 * em, em);
    }
    if (!scale) return;
    write(pen, clock(scene), x - (right < x + 6 * em ? 3.7 * em : 0), y - em, "left");
    const length = Math.max(h, 6 * em);
    pen.drawImage(bitmap(1, 256, (k) => scale.colours[255 - k]), x + w + em / 2, y, 0.7 * em, length);
    pen.strokeStyle = colour("var(--axis)");
    pen.strokeRect(x + w + em / 2, y, 0.7 * em, length);
    const marks = ticks(scale.top, Math.max(length / em / 3.5, 2));
    for (const mark of marks) write(pen, number(mark), x + w + 1.4 * em, y + length * (1 - mark / scale.top), "left");
    write(pen, scale.title, x + w + 4.4 * em, y + length / 2, "center", false);
  }

  const clock = ({ film, index, units }) => `t = ${number(Number(film.frames[index].t.toPrecision(3)))} ${units.time}`.trim();

  // Returns where the map lies on the canvas.
  function paint(pen, size, em, scene) {
    const box = frameOf(scene.drawn, size, em);
    const scale = scene.film?.frames[scene.index] && scaleOf(scene);
    const textures = Object.fromEntries(Object.keys(PAINTS).map((name) => [name, texture(name, em)]));
    Object.assign(pen, { font: `${em}px ${colour("var(--sans)")}`, fillStyle: colour("var(--card)") });
    Object.assign(pen, { lineCap: "round", lineJoin: "round", imageSmoothingQuality: "high" });
    pen.fillRect(0, 0, ...size);
    pen.save();
    pen.clip(new Path2D(`M${box.x} ${box.y}h${box.w}v${box.h}h${-box.w}z`));
    if (scale) paintField(pen, box, scene, scale);
    if (scene.image) pen.drawImage(overlay(scene.image), box.x, box.y, box.w, box.h);
    const patches = [...scene.drawn.patches, ...(scene.sketch ? [scene.sketch] : [])];
    patches.sort((a, b) => Boolean(a.wall) - Boolean(b.wall));
    for (const patch of patches) paintShape(pen, box, patch, textures);
    if (scale && scene.layer < 0 && scene.film.arrival) paintContours(pen, box, scene, scale.top);
    pen.restore();
    paintMarks(pen, box, scene);
    paintAxes(pen, box, scene);
    paintKey(pen, box, scene, scale, textures);
    if (scale && scene.warning) write(pen, scene.warning, box.x + box.w / 2, box.y + em, "center");
    return box;
  }

  return { paint, clock, colour, number, withUnit, blank };
})();
