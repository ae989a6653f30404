// Paints labelled contours of the time of arrival, found by marching squares.
epifront.mapContours = (() => {
  // More would crowd where the front is slow.
  const MOST_LEVELS = 12;
  const LABEL_GAP_EMS = 2.5;
  // The colour scale is the same in both themes, and so are these.
  const LINE = "#ffffff";
  const INK = "#1c2430";
  const contoursByTimes = new WeakMap();

  // Where the times cross a level, in units of cells. Each two points in turn are one segment.
  function crossings(times, { nx, ny }, level) {
    const points = [];
    for (let j = 0; j + 1 < ny; j++) {
      for (let i = 0; i + 1 < nx; i++) {
        const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        const gaps = corners.map(([x, y]) => times[y * nx + x] - level);
        // False too if a corner is never reached, and so NaN.
        const isCrossed = Math.min(...gaps) < 0 && Math.max(...gaps) >= 0;
        if (isCrossed) points.push(...crossingsOfSquare(corners, gaps));
      }
    }
    return points;
  }

  function crossingsOfSquare(corners, gaps) {
    return corners.flatMap(([x, y], k) => {
      const next = (k + 1) % corners.length;
      if ((gaps[k] < 0) === (gaps[next] < 0)) return [];
      const share = gaps[k] / (gaps[k] - gaps[next]);
      const [nextX, nextY] = corners[next];
      return [[x + share * (nextX - x), y + share * (nextY - y)]];
    });
  }

  function contoursOf({ arrival, grid }, latest) {
    if (!contoursByTimes.has(arrival)) {
      const levels = epifront.mapLabels.ticks(latest, MOST_LEVELS).slice(1);
      contoursByTimes.set(arrival, levels.map((level) => ({ level, points: crossings(arrival, grid, level) })));
    }
    return contoursByTimes.get(arrival);
  }

  // Each label goes as far from the map's edges as it can, clear of those before it.
  function paintLabels(context, box, lines) {
    function depth([x, y]) {
      const across = (x - box.left) / box.width;
      const down = (y - box.top) / box.height;
      return Math.min(across, 1 - across, down, 1 - down);
    }
    const taken = [];
    const isFree = ([x, y]) => taken.every((other) => Math.hypot(x - other[0], y - other[1]) > LABEL_GAP_EMS * box.em);
    Object.assign(context, { textAlign: "center", textBaseline: "middle", fillStyle: INK, lineWidth: box.em / 4 });
    for (const { level, points } of lines) {
      const free = points.filter(isFree);
      if (!free.length) continue;
      const spot = free.reduce((best, point) => (depth(point) > depth(best) ? point : best));
      taken.push(spot);
      context.strokeText(epifront.mapLabels.number(level), ...spot);
      context.fillText(epifront.mapLabels.number(level), ...spot);
    }
  }

  // `latest` is the last time of arrival anywhere. Contours after `until` are left out.
  function paint(context, box, run, latest, until) {
    const { nx, ny } = run.grid;
    const onCanvas = ([i, j]) => [box.left + ((i + 0.5) * box.width) / nx, box.bottom - ((j + 0.5) * box.height) / ny];
    const lines = contoursOf(run, latest)
      .filter(({ level }) => level <= until)
      .map(({ level, points }) => ({ level, points: points.map(onCanvas) }));
    context.beginPath();
    for (const { points } of lines) {
      for (let k = 0; k < points.length; k += 2) {
        context.moveTo(...points[k]);
        context.lineTo(...points[k + 1]);
      }
    }
    Object.assign(context, { strokeStyle: LINE, lineWidth: box.em / 10 });
    context.stroke();
    paintLabels(context, box, lines);
  }

  return { paint };
})();
