// Keeps the Map view in step with the link: starts runs, plays them, and obeys the card's controls.
(() => {
  const FRAME_MS = 70;
  // The last frame stays this long before the run plays again.
  const LAST_FRAME_MS = 1200;
  // A slider must rest this long before a new run starts.
  const SLIDER_REST_MS = 150;
  // While frames arrive, the graph of totals is redrawn no more often than this.
  const PLOT_MS = 400;
  // How often a save looks whether the run has ended.
  const SAVE_CHECK_MS = 100;
  const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");
  const resizing = new ResizeObserver(() => repaint());

  // Null while another view is open.
  let canvas = null;
  let plotTemplate = null;
  let run = epifront.mapRun.empty();
  // All that the run depends on, as text.
  let runKey = null;
  let frameIndex = 0;
  let isPlaying = !prefersStillness.matches;
  // Whether the visitor has chosen a moment of this run, by pausing or with the slider.
  let hasChosenTime = false;
  let probe = null;
  // The share of a file that has been written, or null while none is being saved.
  let saved = null;
  const timers = { start: null, play: null, paint: null, plot: null };

  const isShown = () => Boolean(canvas?.isConnected);
  const showsArrival = () => epifront.state.get("layer") === epifront.mapPanel.ARRIVAL;
  const showRun = () => isShown() && epifront.mapPanel.showRun(run, { isPlaying, saved });

  // As picture.js describes it.
  function scene() {
    const name = epifront.state.get("layer") || run.setting?.shown;
    const compartment = run.setting?.compartments.findIndex((each) => each.name === name) ?? 0;
    return {
      drawn: epifront.mapDrawing.get(),
      images: epifront.mapImages.present(),
      run,
      frame: run.frames[frameIndex],
      compartment: showsArrival() ? null : Math.max(compartment, 0),
      units: epifront.mapDrawing.setting()?.units ?? { length: "", time: "" },
      sketch: epifront.mapTools.sketch(),
      probe,
      warning: epifront.mapImages.missing().length ? "This map lacks its image." : null,
    };
  }

  function paint() {
    timers.paint = null;
    const shown = isShown() && scene();
    if (!shown?.drawn) return;
    // map.css shapes the canvas after the land on a phone, and sets the tools on the land's edge.
    const { style } = document.getElementById("map");
    style.setProperty("--land-aspect", shown.drawn.height / shown.drawn.width);
    const format = {
      width: canvas.clientWidth,
      height: canvas.clientHeight,
      em: epifront.theme.look().size ?? 12,
      layout: getComputedStyle(canvas).getPropertyValue("--margins").trim(),
    };
    canvas.width = Math.round(format.width * devicePixelRatio);
    canvas.height = Math.round(format.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    // On the canvas, so that whoever drives the page can find a place on the map.
    canvas.box = epifront.mapPicture.paint(context, format, shown);
    style.setProperty("--land-left", `${canvas.box.left}px`);
    style.setProperty("--land-top", `${canvas.box.top}px`);
    epifront.mapPanel.showTime(run, frameIndex, shown.units.time);
  }

  function repaint() {
    timers.paint ??= requestAnimationFrame(paint);
  }

  function replot(delay = 0) {
    if (!delay) {
      clearTimeout(timers.plot);
      timers.plot = null;
    }
    timers.plot ??= setTimeout(() => {
      timers.plot = null;
      if (plotTemplate && isShown()) epifront.mapTotals.plot(scene(), plotTemplate);
    }, delay);
  }

  // Shows the next frame, and goes on until it is paused. It waits for frames that are yet to come.
  function play() {
    clearTimeout(timers.play);
    if (!isPlaying || !isShown()) return;
    const last = run.frames.length - 1;
    if (last >= 0 && !showsArrival()) {
      if (frameIndex < last) frameIndex += 1;
      else if (run.end) frameIndex = 0;
      repaint();
    }
    timers.play = setTimeout(play, frameIndex === last && run.end ? LAST_FRAME_MS : FRAME_MS);
  }

  // A paused map follows the run to its end. If motion is unwanted, it jumps once, to the frame
  // with the most infection.
  function followWhilePaused() {
    if (!run.frames.length) return;
    if (!prefersStillness.matches) frameIndex = run.frames.length - 1;
    else if (run.end) {
      const infected = run.setting.compartments.findIndex(({ name }) => name === run.setting.shown);
      const totals = run.frames.map((frame) => frame.totals[infected]);
      frameIndex = totals.indexOf(Math.max(...totals));
    }
  }

  function takeNews(latest) {
    if (!isShown()) return;
    if (latest !== run) {
      run = latest;
      frameIndex = 0;
      hasChosenTime = false;
    }
    if (run.setting) epifront.mapDrawing.takeSetting(run.setting);
    if (!isPlaying && !hasChosenTime) followWhilePaused();
    epifront.mapPanel.showControls();
    showRun();
    repaint();
    replot(run.end ? 0 : PLOT_MS);
  }

  function stopRun() {
    epifront.mapRun.stop();
    clearTimeout(timers.start);
  }

  function startRunIfChanged() {
    const { map, example, images } = epifront.mapDrawing.fields();
    const key = JSON.stringify([epifront.state.key(["units"]), map || example, images, epifront.mapImages.missing()]);
    if (key === runKey) return;
    runKey = key;
    stopRun();
    // The old frames belong to another map or scenario, so they go at once.
    takeNews(epifront.mapRun.empty());
    const isSliding = epifront.controls.isDragging() || document.activeElement.id === "map-threshold";
    timers.start = setTimeout(() => epifront.mapRun.start(takeNews), isSliding ? SLIDER_REST_MS : 0);
  }

  // The view has been opened with a new canvas, or closed.
  function adopt(newCanvas) {
    stopRun();
    resizing.disconnect();
    canvas = newCanvas;
    runKey = null;
    probe = null;
    if (canvas) resizing.observe(canvas);
    play();
  }

  function sync() {
    if (!epifront.state.isReady()) return;
    epifront.mapDrawing.recordForUndo();
    epifront.mapImages.keepPixels();
    const mounted = epifront.state.get("view") === "map" ? document.getElementById("map-canvas") : null;
    if (mounted !== canvas) adopt(mounted);
    if (!canvas) return;
    startRunIfChanged();
    epifront.mapPanel.showControls();
    showRun();
    repaint();
    replot();
  }

  async function save(ending) {
    if (saved !== null) return;
    const obstacle = ending !== "nc" && epifront.canvas.obstacleToSaving();
    if (obstacle) {
      epifront.notices.problem(obstacle);
      return;
    }
    function report(share) {
      saved = share;
      showRun();
    }
    report(0);
    const isRunning = () => isShown() && !run.end;
    while (isRunning()) await new Promise((resolve) => setTimeout(resolve, SAVE_CHECK_MS));
    if (run.frames.length && run.end) await epifront.mapSaving.save(ending, scene(), report);
    else epifront.notices.problem("There is no run to save.");
    report(null);
  }

  // What each button does, by its data-map. It is given the button's value.
  const commands = {
    tool(name) {
      epifront.mapTools.choose(name);
      if (name !== "history") probe = null;
    },
    undo: () => epifront.mapDrawing.undo(),
    add: (kind) => epifront.mapDrawing.setting() && epifront.mapTools.add(kind),
    load: (kind) => epifront.mapUpload.choose(kind),
    findImage: () => epifront.mapUpload.choose(),
    dropImage() {
      const { asField, present } = epifront.mapImages;
      epifront.mapDrawing.change({ images: asField(present()) });
    },
    resize() {
      const { get, resized, propose, setting } = epifront.mapDrawing;
      propose(resized(get(), setting().fit.width));
    },
    play() {
      const retries = Boolean(run.end?.failed);
      if (retries) runKey = null;
      isPlaying = retries || !isPlaying;
      hasChosenTime = true;
      play();
    },
    save,
  };

  function onClick({ target }) {
    const button = target.closest("button[data-map]");
    if (!button) return;
    button.closest("details.menu")?.removeAttribute("open");
    commands[button.dataset.map](button.value);
    sync();
  }

  function onPointer(event) {
    if (event.target !== canvas || !canvas.box || !epifront.mapDrawing.setting()) return;
    const place = epifront.mapTools.follow(event, canvas.box);
    if (place) {
      probe = place;
      replot();
    }
    const isHovering = event.type === "pointermove" && !event.buttons;
    if (!isHovering) repaint();
  }

  function onChoice({ target }) {
    if (target.id === "map-example") epifront.mapDrawing.change({ example: target.value, map: "", images: "" });
    if (target.id === "map-layer") epifront.state.set({ layer: target.value });
    if (target.id === "map-paint") epifront.mapTools.choosePaint();
    if (target.closest("#map")) sync();
  }

  function onScrub({ target }) {
    if (target.id !== "map-time") return;
    isPlaying = false;
    hasChosenTime = true;
    frameIndex = Math.max(Math.min(Number(target.value), run.frames.length - 1), 0);
    showRun();
    repaint();
  }

  function onKey(event) {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.shiftKey;
    if (isUndo && canvas && !event.target.matches("input, textarea")) commands.undo();
  }

  function listen() {
    epifront.state.onChange(sync);
    epifront.state.onAnswer(epifront.mapImages.afterEdit);
    // Dash mounts a view some time after the link has named it.
    document.addEventListener("parts", () => document.getElementById("map-canvas") !== canvas && sync());
    document.addEventListener("click", onClick);
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      document.addEventListener(type, onPointer);
    }
    document.addEventListener("change", onChoice);
    document.addEventListener("input", onScrub);
    document.addEventListener("keydown", onKey);
  }

  // The clientside callbacks that layouts/views/map/panels.py registers.
  window.dash_clientside ??= {};
  dash_clientside.map = {
    takeTemplate(layout) {
      plotTemplate = layout;
      sync();
    },
    takePixels(byId) {
      epifront.mapImages.takePixels(byId);
      sync();
    },
    takeImagePatch(patch) {
      epifront.mapImages.takeImagePatch(patch);
    },
  };
  // By then every other script has run.
  document.addEventListener("DOMContentLoaded", listen);
})();
