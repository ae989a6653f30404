// Plays the outbreak from frames that came with the picture, so that no frame needs a request.
epifront.player = (() => {
  const PICTURE = "snapshot";
  const HEATMAP = "play-heatmap";
  const SECONDS = 8;
  const decoded = new WeakMap();
  let playing = null;
  let scrubbing = null;
  let shown = {};
  // The frame of a film that runs by itself on a phone's first screen. It is not put in the link.
  let unasked = null;
  let mayStart = !matchMedia("(prefers-reduced-motion: reduce)").matches;

  const control = (selector) => document.querySelector(`#scrubber ${selector}`);
  const film = () => epifront.parts.facts(PICTURE)?.film;

  function levels(reel) {
    if (!decoded.has(reel)) {
      const bytes = Uint8Array.from(atob(reel.levels), (character) => character.charCodeAt(0));
      decoded.set(reel, new Uint16Array(bytes.buffer));
    }
    return decoded.get(reel);
  }

  // The same rule as in layouts/views/waves/film.py.
  function frame({ t }) {
    if (unasked !== null) return Math.min(unasked, t.length - 1);
    const time = epifront.state.get("time");
    if (time === "") return t.length >> 1;
    const gaps = t.map((value) => Math.abs(value - Number(time)));
    return gaps.indexOf(Math.min(...gaps));
  }

  function showFrame(index) {
    const { t, reels, shifts, wave } = film();
    const patch = new dash_clientside.Patch();
    reels.forEach((reel, k) => {
      const width = levels(reel).length / t.length;
      const row = levels(reel).subarray(index * width, (index + 1) * width);
      patch.assign(["data", k, "y"], Array.from(row, (level) => level * reel.step));
      if (!wave) return;
      const x = shifts[index] === null ? [] : wave.map((place) => place + shifts[index]);
      patch.assign(["data", reels.length + k, "x"], x);
    });
    dash_clientside.set_props({ graph: PICTURE, lane: "simulation" }, { figure: patch.build() });
  }

  function moveCursor(time) {
    const plot = epifront.parts.plot(HEATMAP);
    const area = plot?.querySelector(".nsewdrag");
    const range = plot?.layout?.yaxis?.range;
    if (!area || !range) return;
    const [x, y, width, height] = ["x", "y", "width", "height"].map((n) => +area.getAttribute(n));
    const share = (time - range[0]) / (range[1] - range[0]);
    const length = share < -0.01 || share > 1.01 ? 0 : width;
    const top = y + height * (1 - share) - 1;
    document.getElementById(HEATMAP).style.cssText =
      `--cursor-top: ${top}px; --cursor-left: ${x}px; --cursor-width: ${length}px`;
  }

  function render() {
    const range = control("input");
    if (!range) return (playing = unasked = null);
    range.setAttribute("aria-label", "Time");
    range.disabled = control("button").disabled = !film();
    control("button").textContent = playing ? "Pause" : "Play the outbreak";
    if (!film()) return (control(".clock").textContent = "");
    if (mayStart && epifront.state.get("view") === "waves" && !epifront.state.get("time")) {
      mayStart = false;
      unasked = 0;
      return toggle();
    }
    const { t, labels } = film();
    const index = frame(film());
    moveCursor(t[index]);
    if (shown.film === film() && shown.index === index) return;
    shown = { film: film(), index };
    dash_clientside.set_props("time", { max: t.length - 1, value: String(index) });
    range.style.setProperty("--filled", `${(100 * index) / (t.length - 1)}%`);
    range.setAttribute("aria-valuetext", labels[index]);
    control(".clock").textContent = labels[index];
    showFrame(index);
  }

  function goTo(index, gesture) {
    unasked = null;
    epifront.state.set({ time: String(film().t[index]) }, gesture);
  }

  function pause() {
    playing = null;
    // The last frame's time may still be on its way to the address.
    epifront.gate.afterSending(epifront.address.flush);
    render();
  }

  function toggle() {
    if (playing) return pause();
    const last = () => film().t.length - 1;
    const resumes = (unasked !== null || epifront.state.get("time") !== "") && frame(film()) < last();
    const from = resumes ? frame(film()) / last() : 0;
    const run = (playing = { ended: false });
    const began = performance.now();
    requestAnimationFrame(function step() {
      if (playing !== run) return;
      if (!film()) return pause();
      const progress = Math.min(from + (performance.now() - began) / (1000 * SECONDS), 1);
      const index = Math.round(progress * last());
      if (unasked !== null) {
        unasked = index;
        render();
      } else if (index !== frame(film()) && !epifront.state.isWaiting()) goTo(index, run);
      if (progress < 1) return requestAnimationFrame(step);
      // It comes to rest with the wave in the picture.
      if (unasked !== null) unasked = null;
      pause();
    });
    render();
  }

  function start() {
    document.addEventListener("input", ({ target }) => {
      if (target.id !== "time") return;
      playing = null;
      goTo(Number(target.value), (scrubbing ??= { ended: false }));
    });
    for (const type of ["pointerup", "keyup", "focusout"]) {
      document.addEventListener(type, () => {
        if (scrubbing) epifront.gate.afterSending(epifront.address.flush);
        scrubbing = null;
        // A zoom moves the cursor.
        setTimeout(render, 100);
      });
    }
    addEventListener("popstate", pause);
    addEventListener("resize", () => setTimeout(render, 400));
    document.addEventListener("parts", render);
  }

  return { start, toggle };
})();
