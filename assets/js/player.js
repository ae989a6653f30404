// Plays the outbreak from frames that came with the picture, so that no frame needs a request.
// The frame on show is the link's `time`, and film.js gives its curves.
epifront.player = (() => {
  const PICTURE = "snapshot";
  const HEATMAP = "play-heatmap";
  const FILM_MS = 8000;
  // How long Plotly is given to draw again, before the heatmap's cursor is put in its new place.
  const AFTER_ZOOM_MS = 100;
  const AFTER_RESIZE_MS = 400;
  // The cursor stays on the heatmap when rounding puts it this share of the axis outside.
  const CURSOR_SLACK = 0.01;

  // Each is a gesture while it lasts, so that all its frames make one entry in the history.
  let playing = null;
  let scrubbing = null;
  let shown = {};
  // On a phone's first screen the film plays once by itself, and its frame is not put in the link.
  let autoplayFrame = null;
  let mayAutoplay = !matchMedia("(prefers-reduced-motion: reduce)").matches;

  const control = (selector) => document.querySelector(`#scrubber ${selector}`);
  const film = () => epifront.parts.facts(PICTURE)?.film;
  const lastFrame = () => film().t.length - 1;

  // The same rule as in layouts/views/waves/film.py.
  function currentFrame() {
    if (autoplayFrame !== null) return Math.min(autoplayFrame, lastFrame());
    const { t } = film();
    const time = epifront.state.get("time");
    if (time === "") return Math.floor(t.length / 2);
    const gaps = t.map((value) => Math.abs(value - Number(time)));
    return gaps.indexOf(Math.min(...gaps));
  }

  function drawCurves(frame) {
    const patch = new dash_clientside.Patch();
    epifront.film.changes(film(), frame).forEach((change, trace) => {
      for (const [axis, values] of Object.entries(change)) patch.assign(["data", trace, axis], values);
    });
    dash_clientside.set_props({ graph: PICTURE, lane: "simulation" }, { figure: patch.build() });
  }

  function moveSlider(frame) {
    const label = film().labels[frame];
    dash_clientside.set_props("time", { max: lastFrame(), value: String(frame) });
    control("input").style.setProperty("--filled", `${(100 * frame) / lastFrame()}%`);
    control("input").setAttribute("aria-valuetext", label);
    control(".clock").textContent = label;
  }

  // The line across the heatmap is drawn by the style sheet, which spares Plotly a repaint.
  function moveCursor(time) {
    const plot = epifront.parts.plot(HEATMAP);
    const area = plot?.querySelector(".nsewdrag");
    const range = plot?.layout?.yaxis?.range;
    if (!area || !range) return;
    const pixels = (name) => Number(area.getAttribute(name));
    const share = (time - range[0]) / (range[1] - range[0]);
    const isInView = share >= -CURSOR_SLACK && share <= 1 + CURSOR_SLACK;
    const { style } = document.getElementById(HEATMAP);
    style.setProperty("--cursor-top", `${pixels("y") + pixels("height") * (1 - share) - 1}px`);
    style.setProperty("--cursor-left", `${pixels("x")}px`);
    style.setProperty("--cursor-width", `${isInView ? pixels("width") : 0}px`);
  }

  function render() {
    if (!control("input")) {
      playing = null;
      autoplayFrame = null;
      return;
    }
    control("input").setAttribute("aria-label", "Time");
    control("input").disabled = !film();
    control("button").disabled = !film();
    control("button").textContent = playing ? "Pause" : "Play the outbreak";
    if (!film()) {
      control(".clock").textContent = "";
      return;
    }
    if (mayAutoplay && epifront.state.get("view") === "waves" && !epifront.state.get("time")) {
      mayAutoplay = false;
      autoplayFrame = 0;
      play();
      return;
    }
    const frame = currentFrame();
    moveCursor(film().t[frame]);
    if (shown.film === film() && shown.frame === frame) return;
    shown = { film: film(), frame };
    moveSlider(frame);
    drawCurves(frame);
  }

  function goTo(frame, gesture) {
    autoplayFrame = null;
    epifront.state.set({ time: String(film().t[frame]) }, gesture);
  }

  function pause() {
    playing = null;
    // The last frame's time may still be on its way to the address.
    epifront.gate.afterSending(epifront.address.flush);
    render();
  }

  function play() {
    const hasBegun = autoplayFrame !== null || epifront.state.get("time") !== "";
    const startShare = hasBegun && currentFrame() < lastFrame() ? currentFrame() / lastFrame() : 0;
    const began = performance.now();
    const gesture = { ended: false };
    playing = gesture;

    function step() {
      if (playing !== gesture) return;
      if (!film()) return pause();
      const share = Math.min(startShare + (performance.now() - began) / FILM_MS, 1);
      const frame = Math.round(share * lastFrame());
      if (autoplayFrame !== null) {
        autoplayFrame = frame;
        render();
      } else if (frame !== currentFrame() && !epifront.state.isWaiting()) {
        goTo(frame, gesture);
      }
      if (share < 1) return requestAnimationFrame(step);
      // A film that played by itself goes back to the middle, where the wave is in the picture.
      autoplayFrame = null;
      pause();
    }

    requestAnimationFrame(step);
    render();
  }

  function scrub({ target }) {
    if (target.id !== "time") return;
    playing = null;
    scrubbing ??= { ended: false };
    goTo(Number(target.value), scrubbing);
  }

  // Ends a scrub. The same events end a zoom, which moves the cursor.
  function letGo() {
    if (scrubbing) epifront.gate.afterSending(epifront.address.flush);
    scrubbing = null;
    setTimeout(render, AFTER_ZOOM_MS);
  }

  function start() {
    document.addEventListener("input", scrub);
    for (const type of ["pointerup", "keyup", "focusout"]) document.addEventListener(type, letGo);
    addEventListener("popstate", pause);
    addEventListener("resize", () => setTimeout(render, AFTER_RESIZE_MS));
    document.addEventListener("parts", render);
  }

  return { start, toggle: () => (playing ? pause() : play()) };
})();
