// Places the land on a canvas, and paints what stands around it: axes, clock, key and colour bar.
// Lengths are in ems, the size of the type, so that a saved picture looks like the screen.
epifront.mapMargins = (() => {
  // The margins around the land, by the names that map.css chooses from.
  const LAYOUTS = {
    // For a saved picture.
    plain: { left: 3.9, right: 5.2, top: 2, bottom: 3 },
    // The row above the land is left to the toolbar.
    tools: { left: 3.9, right: 5.2, top: 2.9, bottom: 3.1, isKeyBelow: true },
    // The toolbar may lie on the land.
    tall: { left: 3.9, right: 5.2, top: 0.7, bottom: 3.1, isKeyBelow: true },
    // With no toolbar, the y axis's numbers may lie on the land.
    bare: { left: 0.3, right: 5.2, top: 0.7, bottom: 3.1, isKeyBelow: true },
    // The land has the whole width, and the colour bar is under it.
    narrow: { left: 0, right: 0, top: 2, bottom: 6.6, isNarrow: true },
  };
  const Y_AXIS_WIDTH = 3.8;
  const X_TICK_GAP = 4.5;
  const Y_TICK_GAP = 3;
  const BAR_THICKNESS = 0.7;
  const SHORTEST_BAR = 6;
  const SWATCH_WIDTH = 1.4;
  const CLOCK_WIDTH = 7;

  const colour = (name) => epifront.mapColours.resolve(name);

  // Where the land lies on a canvas, in pixels. at([x, y]) gives the pixel of a place on the map.
  function landBox(drawn, { width: canvasWidth, height: canvasHeight, em, layout: name }) {
    const layout = LAYOUTS[name];
    const roomAcross = canvasWidth - (layout.left + layout.right) * em;
    const roomDown = canvasHeight - (layout.top + layout.bottom) * em;
    // Never 0 or less, even on a canvas that has no room.
    const scale = Math.max(Math.min(roomAcross / drawn.width, roomDown / drawn.height), 1e-300);
    const width = drawn.width * scale;
    const height = drawn.height * scale;
    const left = layout.left * em + (roomAcross - width) / 2;
    const top = layout.top * em + (roomDown - height) / 2;
    const bottom = top + height;
    const at = ([east, north]) => [left + east * scale, bottom - north * scale];
    return { left, top, right: left + width, bottom, width, height, scale, em, at, layout, canvasWidth };
  }

  // With a rim of the card's colour, so that it can be read on the land too.
  function write(context, text, x, y, { align = "center", isUpright = true } = {}) {
    context.save();
    context.translate(x, y);
    if (!isUpright) context.rotate(-Math.PI / 2);
    Object.assign(context, { textAlign: align, textBaseline: "middle", lineWidth: 3 });
    Object.assign(context, { strokeStyle: colour("var(--card)"), fillStyle: colour("var(--ink-soft)") });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }

  function paintXTicks(context, box, drawn) {
    const { ticks, number } = epifront.mapLabels;
    const { em } = box;
    for (const east of ticks(drawn.width, Math.max(box.width / em / X_TICK_GAP, 1))) {
      const [x, y] = box.at([east, 0]);
      context.stroke(new Path2D(`M${x} ${y}v${em / 3}`));
      const room = context.measureText(number(east)).width / 2 + em / 4;
      write(context, number(east), Math.min(Math.max(x, room), box.canvasWidth - room), y + em);
    }
  }

  function paintYAxis(context, box, drawn, title) {
    const { ticks, number } = epifront.mapLabels;
    const { em } = box;
    const isOnLand = box.left < Y_AXIS_WIDTH * em;
    const outwards = isOnLand ? 1 : -1;
    for (const north of ticks(drawn.height, Math.max(box.height / em / Y_TICK_GAP, 1))) {
      const [x, y] = box.at([0, north]);
      if (isOnLand && (north === 0 || y < box.top + 2.4 * em)) continue;
      context.stroke(new Path2D(`M${x} ${y}h${(outwards * em) / 3}`));
      write(context, number(north), x + (outwards * em) / 2, y, { align: isOnLand ? "left" : "right" });
    }
    if (isOnLand) write(context, title, box.left + em / 2, box.top + em, { align: "left" });
    else write(context, title, box.left - 3.2 * em, box.top + box.height / 2, { isUpright: false });
  }

  // From right to left. Each entry is { name, fill, outline }. Returns where the key begins.
  function paintKey(context, box, entries, y) {
    const { em } = box;
    let x = box.layout.isNarrow ? box.canvasWidth - em / 2 : box.right;
    for (const { name, fill, outline } of entries) {
      write(context, name, x, y, { align: "right" });
      x -= context.measureText(name).width + (SWATCH_WIDTH + 0.3) * em;
      Object.assign(context, { fillStyle: fill, strokeStyle: outline });
      context.fillRect(x, y - em / 2, SWATCH_WIDTH * em, em);
      context.strokeRect(x, y - em / 2, SWATCH_WIDTH * em, em);
      x -= 0.7 * em;
    }
    return x;
  }

  function paintBarBeside(context, box, { pixels, top, title }) {
    const { ticks, barScale } = epifront.mapLabels;
    const { label, heading } = barScale(top, title);
    const { em } = box;
    const length = Math.max(box.height, SHORTEST_BAR * em);
    const place = [box.right + em / 2, box.top, BAR_THICKNESS * em, length];
    context.drawImage(epifront.mapColours.bitmap(1, pixels.length, (k) => pixels.at(-1 - k)), ...place);
    context.strokeRect(...place);
    for (const value of ticks(top, Math.max(length / em / 3.5, 2))) {
      write(context, label(value), box.right + 1.4 * em, box.top + length * (1 - value / top), { align: "left" });
    }
    write(context, heading, box.right + 4.7 * em, box.top + length / 2, { isUpright: false });
  }

  function paintBarBelow(context, box, { pixels, top, title }) {
    const { ticks, barScale } = epifront.mapLabels;
    const { label, heading } = barScale(top, title);
    const { em } = box;
    const left = 2 * em;
    const length = box.canvasWidth - 2 * left;
    const place = [left, box.bottom + 3.2 * em, length, BAR_THICKNESS * em];
    context.drawImage(epifront.mapColours.bitmap(pixels.length, 1, (k) => pixels[k]), ...place);
    context.strokeRect(...place);
    for (const value of ticks(top, Math.max(length / em / X_TICK_GAP, 2))) {
      write(context, label(value), left + (length * value) / top, box.bottom + 4.7 * em);
    }
    write(context, heading, left + length / 2, box.bottom + 5.9 * em);
  }

  // `colourScale` is { pixels, top, title }. It and `clock` are left out while there is no run.
  function paint(context, box, { drawn, units, key, colourScale, clock }) {
    const { title } = epifront.mapLabels;
    const { em, layout } = box;
    const titleRow = box.bottom + 2.3 * em;
    const keyRow = layout.isKeyBelow ? titleRow : box.top - em;
    context.lineWidth = em / 12;
    const keyStart = paintKey(context, box, key, keyRow);

    context.strokeStyle = colour("var(--axis)");
    context.strokeRect(box.left, box.top, box.width, box.height);
    paintXTicks(context, box, drawn);
    paintYAxis(context, box, drawn, title("y", units.length));

    // What shares a row with a long key makes way for it.
    const middle = box.left + box.width / 2;
    const titleAt = layout.isKeyBelow && key.length ? Math.min(middle, keyStart - 3 * em) : middle;
    write(context, title("x", units.length), titleAt, titleRow);
    const clockEnd = layout.isKeyBelow ? titleAt - 3 * em : keyStart;
    const clockAt = Math.max(Math.min(box.left, clockEnd - CLOCK_WIDTH * em), em / 2);
    if (clock) write(context, clock, clockAt, keyRow, { align: "left" });

    if (colourScale && layout.isNarrow) paintBarBelow(context, box, colourScale);
    else if (colourScale) paintBarBeside(context, box, colourScale);
  }

  return { LAYOUTS, landBox, write, paint };
})();
