// Reads the film that comes with Play's picture. layouts/views/waves/film.py writes it:
//
//   t, labels  each frame's time, as a number and in words
//   curves     for each of the figure's first traces, its heights in all frames. A frame is `points`
//              whole `levels` of one `step`. A pinned run may have fewer frames than the film.
//   wave       if the travelling wave is laid over: how many `traces` it has, which follow those,
//              their `x` from the front, and the `fronts` of all frames
epifront.film = (() => {
  const decoded = new WeakMap();

  function levelsOf(curve) {
    if (!decoded.has(curve)) {
      const bytes = Uint8Array.from(atob(curve.levels), (character) => character.charCodeAt(0));
      decoded.set(curve, new Uint16Array(bytes.buffer));
    }
    return decoded.get(curve);
  }

  function heights(curve, frame) {
    const levels = levelsOf(curve).subarray(frame * curve.points, (frame + 1) * curve.points);
    return Array.from(levels, (level) => level * curve.step);
  }

  // What must change in each of the figure's first traces to show this frame: its x or its y.
  function changes({ curves, wave }, frame) {
    const moved = curves.map((curve) => ({ y: heights(curve, frame) }));
    if (!wave) return moved;
    const front = wave.fronts[frame];
    const x = front === null ? [] : wave.x.map((place) => place + front);
    return [...moved, ...Array.from({ length: wave.traces }, () => ({ x }))];
  }

  return { changes };
})();
