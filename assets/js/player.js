// Plays the outbreak from frames that came with the picture, so that no frame needs a request.
epifront.player = (() => {
  const PICTURE = "snapshot";
  const HEATMAP = "play-heatmap";
  const SECONDS = 8;
  const AT_ONCE = {
    mode: "immediate",
    transition: { duration: 0 },
    frame: { duration: 0, redraw: false },
  };
  const decoded = new WeakMap();
  let playing = null;
  let scrubbing = null;
  let shown = null;

  const control = (selector) => document.querySelector(`#scrubber ${selector}`);
  const film = () => epifront.parts.answer(PICTURE)?.film;

  function levels(reel) {
    if (!decoded.has(reel)) {
      const bytes = Uint8Array.from(atob(reel.levels), (character) => character.charCodeAt(0));
      decoded.set(reel, new Uint16Array(bytes.buffer));
    }
    return decoded.get(reel);
  }

  // The same rule as the table of layouts/play.py.
  function frame({ t }) {
    const time = epifront.state.get("time");
    if (time === "") return t.length >> 1;
    const gaps = t.map((value) => Math.abs(value - Number(time)));
    return gaps.indexOf(Math.min(...gaps));
  }

  // The spatial picture at the present time. Away from the scrubber it is `labelled` with that time.
  function figure(id, labelled = false) {
    if (id !== PICTURE || !film()) return null;
    const { t, reels, shifts, wave, labels } = film();
    const index = frame(film());
    const { data, layout } = epifront.parts.answer(PICTURE).figure;
    const moved = data.map((trace, k) => {
      if (k >= reels.length) {
        const shift = shifts[index];
        return { ...trace, x: shift === null ? [] : wave.map((x) => x + shift) };
      }
      const width = levels(reels[k]).length / t.length;
      const row = levels(reels[k]).subarray(index * width, (index + 1) * width);
      return { ...trace, y: Float64Array.from(row, (level) => level * reels[k].step) };
    });
    const annotations = labelled ? [{ ...layout.annotations[0], text: labels[index] }] : [];
    return { data: moved, layout: { ...layout, annotations } };
  }

  function moveCursor(time) {
    const axes = epifront.graphs.plot(HEATMAP)?._fullLayout;
    if (!axes?.yaxis) return;
    const holder = epifront.graphs.card(HEATMAP).querySelector(".picture");
    const cursor =
      holder.querySelector(".cursor") ??
      holder.appendChild(Object.assign(document.createElement("div"), { className: "cursor" }));
    const { xaxis, yaxis } = axes;
    const height = yaxis.l2p(time);
    cursor.hidden = height < -1 || height > yaxis._length + 1;
    cursor.style.top = `${yaxis._offset + height - 1}px`;
    cursor.style.left = `${xaxis._offset}px`;
    cursor.style.width = `${xaxis._length}px`;
  }

  function showControls() {
    const range = control("input");
    range.disabled = control("button").disabled = !film();
    control("button").textContent = playing ? "Pause" : "Play the outbreak";
    if (!film()) return (control(".clock").textContent = "");
    const { t, labels } = film();
    const index = frame(film());
    range.max = t.length - 1;
    range.value = index;
    range.style.setProperty("--filled", `${(100 * index) / range.max}%`);
    range.setAttribute("aria-valuetext", labels[index]);
    control(".clock").textContent = labels[index];
    moveCursor(t[index]);
  }

  function render() {
    if (playing && epifront.state.get("view") !== "play") pause();
    showControls();
    const plot = epifront.graphs.plot(PICTURE);
    const isDrawn = plot?.layout && !epifront.parts.isPainting(PICTURE);
    if (!film() || !isDrawn || shown === frame(film())) return;
    shown = frame(film());
    const data = figure(PICTURE).data.map(({ x, y }, k) => (k < film().reels.length ? { y } : { x }));
    // Unlike Plotly.react this leaves the axes alone. It rejects when a later frame overtakes it.
    Plotly.animate(plot, { data }, AT_ONCE).catch(() => {});
  }

  function goTo(index, gesture) {
    epifront.state.set({ time: String(film().t[index]) }, gesture);
  }

  function pause() {
    playing = null;
    epifront.address.flush();
    showControls();
  }

  function toggle() {
    if (playing) return pause();
    const last = () => film().t.length - 1;
    const resumes = epifront.state.get("time") !== "" && frame(film()) < last();
    const from = resumes ? frame(film()) / last() : 0;
    const run = (playing = { ended: false });
    const began = performance.now();
    requestAnimationFrame(function step() {
      if (playing !== run) return;
      if (!film()) return pause();
      const progress = Math.min(from + (performance.now() - began) / (1000 * SECONDS), 1);
      const index = Math.round(progress * last());
      if (index !== frame(film()) && !epifront.state.isWaiting()) goTo(index, run);
      if (progress < 1) requestAnimationFrame(step);
      else pause();
    });
    showControls();
  }

  function start() {
    const range = Object.assign(document.createElement("input"), { type: "range", id: "time" });
    range.setAttribute("aria-label", "Time");
    control("button").after(range);
    range.addEventListener("input", () => {
      playing = null;
      goTo(Number(range.value), (scrubbing ??= { ended: false }));
    });
    for (const type of ["pointerup", "keyup", "blur"]) {
      range.addEventListener(type, () => {
        scrubbing = null;
        epifront.address.flush();
      });
    }
    addEventListener("popstate", pause);
    epifront.state.onChange(render);
    document.addEventListener("drawn", ({ detail }) => {
      if (detail === PICTURE) shown = null;
      if (detail === PICTURE || detail === HEATMAP) render();
    });
  }

  return { start, toggle, figure };
})();
