// Keeps the Map view in step with the link: starts runs, plays them, and plots their totals.
(() => {
  const ARRIVAL = "arrival-time";
  const FRAME_MS = 70;
  const REST_MS = 1200;
  // A slider must rest this long before a new run starts.
  const CALM_MS = 150;
  const PLOT_MS = 400;
  const byId = (id) => document.getElementById(`map-${id}`);
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  const resizing = new ResizeObserver(() => repaint());
  let [canvas, box, asked, asking, template, plotting, painting, ticking, saving] = [];
  let [film, index, playing, probe] = [{ frames: [] }, 0, !calm.matches, null];

  function layer() {
    const name = epifront.state.get("layer") || film.setting?.shown;
    return name === ARRIVAL ? -1 : Math.max(film.setting?.compartments.findIndex((each) => each.name === name), 0);
  }

  function scene() {
    const { get, image, setting } = epifront.mapDrawing;
    const units = setting()?.units ?? { length: "", time: "" };
    return { drawn: get(), image: image(), film, index, layer: layer(), units, probe, sketch: epifront.mapTools.sketch() };
  }

  function paint() {
    painting = null;
    const shown = canvas?.isConnected && scene();
    if (!shown?.drawn) return;
    const size = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = size.map((side) => Math.round(side * devicePixelRatio));
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    box = epifront.mapPicture.paint(pen, size, epifront.theme.look().size ?? 12, shown);
    // For whoever drives the page, to find a place on the map.
    canvas.box = box;
    const last = Math.max(film.frames.length - 1, film.end ? 0 : (film.grid?.expected ?? 0), 1);
    Object.assign(byId("time"), { ariaLabel: "Time", max: last, value: index });
    byId("time").ariaValueText = film.frames[index] ? epifront.mapPicture.clock(shown) : "";
    byId("time").style.setProperty("--filled", `${(100 * index) / last}%`);
  }

  const repaint = () => (painting ??= requestAnimationFrame(paint));

  function plot() {
    plotting = null;
    if (!template || !canvas?.isConnected) return;
    const { colour, number, withUnit } = epifront.mapPicture;
    const { drawn, units } = scene();
    const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const names = film.frames.length ? film.setting.compartments : [];
    const followed = layer() < 0 ? names.findIndex(({ name }) => name === film.setting.shown) : layer();
    const along = (k, count, side) => Math.min(Math.floor((probe[k] / side) * count), count - 1);
    const cell = probe && names.length && along(1, film.grid.ny, drawn.height) * film.grid.nx + along(0, film.grid.nx, drawn.width);
    const data = names.flatMap(({ name, ramp }, k) => {
      if (!probe && k !== followed) return [];
      const y = film.frames.map((frame) => (probe ? epifront.mapFilm.value(film, frame, k, cell) : frame.totals[k]));
      return { x: film.frames.map(({ t }) => t), y, name, mode: "lines", line: { color: colour(ramp[1][1]) } };
    });
    const axis = (text) => ({ title: { text: plain(text) }, rangemode: "tozero", hoverformat: ".3~g", visible: names.length > 0 });
    const total = `${names[followed]?.label}, whole map`;
    const layout = { ...template, xaxis: axis(withUnit("t", units.time)), yaxis: axis(probe ? "density" : total), showlegend: Boolean(probe) };
    byId("totals-title").textContent = probe ? `History at x = ${number(probe[0])}, y = ${number(probe[1])}` : "Total over time";
    dash_clientside.set_props("map-graph", { figure: { data, layout } });
  }

  const replot = (delay = 0) => (plotting ??= setTimeout(plot, delay));

  function tick() {
    clearTimeout(ticking);
    if (!playing || !canvas?.isConnected) return;
    const last = film.frames.length - 1;
    if (last >= 0) index = index < last ? index + 1 : film.end ? 0 : last;
    ticking = setTimeout(tick, index === last && film.end ? REST_MS : FRAME_MS);
    if (last >= 0) repaint();
  }

  function fill(select, choices) {
    if (select.dataset.listed === JSON.stringify(choices)) return false;
    select.dataset.listed = JSON.stringify(choices);
    select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
    return true;
  }

  function showControls() {
    const { get } = epifront.state;
    const setting = epifront.mapDrawing.setting();
    for (const select of document.querySelectorAll("#map [data-entries]:empty")) fill(select, JSON.parse(select.dataset.entries));
    byId("example").value = get("map") || epifront.mapDrawing.image() ? "" : get("example");
    byId("example").lastChild.disabled = true;
    if (setting) {
      const layers = setting.compartments.map(({ name, label }) => [name === setting.shown ? "" : name, label]);
      fill(byId("layer"), [...layers, [ARRIVAL, "Time of arrival"]]);
      byId("layer").value = get("layer");
      if (fill(byId("parameter"), setting.parameters)) epifront.mapTools.choosePaint();
    }
    epifront.mapTools.refresh();
    epifront.mapShapes.refresh();
  }

  function showProgress() {
    const { end, frames, grid, waiting } = film;
    const note = [waiting ?? end?.message ?? "Computing…", ...(grid?.remarks ?? [])].join(" ");
    if (byId("note").textContent !== note) byId("note").textContent = note;
    // A run may go on past the time expected, so the bar stops short of its end.
    byId("progress").value = saving ?? (end ? 1 : Math.min(frames.length / (grid?.expected ?? 1), 0.95));
    const run = saving !== undefined ? "saving" : !end ? "running" : !frames.length ? "refused" : end.doubtful ? "doubtful" : "done";
    Object.assign(document.getElementById("map").dataset, { run, frames: frames.length });
    document.querySelector("[data-map=resize]").hidden = !end?.tooLarge;
    document.querySelector("[data-map=play]").textContent = playing && !end?.failed ? "Pause" : "Play";
  }

  function heard(news) {
    if (!canvas?.isConnected) return;
    if (news !== film) index = 0;
    film = news;
    if (film.setting) epifront.mapDrawing.takeSetting(film.setting);
    // A paused map follows the run to its end, unless motion is unwanted: then it jumps halfway.
    if (!playing && !film.scrubbed && (film.end || !calm.matches)) index = Math.max((film.frames.length - 1) >> (calm.matches ? 1 : 0), 0);
    showControls();
    showProgress();
    repaint();
    replot(film.end ? 0 : PLOT_MS);
  }

  function ask() {
    const { map, example, image } = epifront.mapDrawing.snapshot();
    const key = epifront.state.key(["units"]) + (map || example);
    if (asked?.key === key && asked.image === image) return;
    asked = { key, image };
    epifront.mapFilm.stop();
    clearTimeout(asking);
    // The old frames belong to another map or scenario, so they go at once.
    heard({ frames: [] });
    const start = () => epifront.mapFilm.start({ link: epifront.state.link(), image }, heard);
    asking = setTimeout(start, epifront.controls.isDragging() ? CALM_MS : 0);
  }

  function sync() {
    if (!epifront.state.isReady()) return;
    epifront.mapDrawing.notice();
    const mounted = epifront.state.get("view") === "map" ? byId("canvas") : null;
    if (mounted !== canvas) {
      epifront.mapFilm.stop();
      clearTimeout(asking);
      resizing.disconnect();
      [canvas, asked, probe] = [mounted, null, null];
      if (canvas) resizing.observe(canvas);
      tick();
    }
    if (!canvas) return;
    ask();
    showControls();
    repaint();
    replot();
  }

  const commands = {
    tool(name) {
      epifront.mapTools.choose(name);
      if (name !== "history") probe = null;
    },
    undo: () => epifront.mapDrawing.undo(),
    add: (kind) => epifront.mapDrawing.setting() && epifront.mapTools.add(kind),
    load: (kind) => epifront.mapFiles.choose(kind),
    resize() {
      const { get, resized, propose, setting } = epifront.mapDrawing;
      propose(resized(get(), setting().plain.width * Math.min(1, get().width / get().height)));
    },
    play() {
      playing = !playing || Boolean(film.end?.failed);
      film.scrubbed = true;
      if (film.end?.failed) asked = null;
      tick();
      showProgress();
    },
    async save(ending) {
      if (saving !== undefined) return;
      const report = (share) => {
        saving = share;
        if (canvas) showProgress();
      };
      report(0);
      const isRunning = () => canvas && !film.end;
      while (isRunning()) await new Promise((resolve) => setTimeout(resolve, 100));
      if (film.frames.length && film.end) await epifront.mapFiles.save(ending, scene(), report);
      else epifront.notices.problem("There is no run to save.");
      report(undefined);
    },
  };

  function listen() {
    epifront.state.onChange(sync);
    document.addEventListener("parts", () => byId("canvas") !== (canvas ?? null) && sync());
    document.addEventListener("click", ({ target }) => {
      const button = target.closest("button[data-map]");
      if (!button) return;
      button.closest("details")?.removeAttribute("open");
      commands[button.dataset.map](button.value);
      sync();
    });
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      document.addEventListener(type, (event) => {
        if (event.target !== canvas || !box || !epifront.mapDrawing.setting()) return;
        const place = epifront.mapTools.point(event, box);
        if (place) [probe] = [place, replot()];
        if (event.buttons || type !== "pointermove") repaint();
      });
    }
    document.addEventListener("change", ({ target }) => {
      if (target.id === "map-example") epifront.mapDrawing.put({ example: target.value, map: "" }, null);
      if (target.id === "map-layer") epifront.state.set({ layer: target.value });
      if (target.id === "map-paint") epifront.mapTools.choosePaint();
      if (target.closest("#map")) sync();
    });
    document.addEventListener("input", ({ target }) => {
      if (target.id !== "map-time") return;
      [playing, film.scrubbed] = [false, true];
      index = Math.max(Math.min(Number(target.value), film.frames.length - 1), 0);
      showProgress();
      repaint();
    });
    document.addEventListener("keydown", (event) => {
      const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.shiftKey;
      if (isUndo && canvas && !event.target.matches("input, textarea")) commands.undo();
    });
  }

  window.dash_clientside ??= {};
  dash_clientside.map = {
    takeTemplate(layout) {
      template = layout;
      sync();
    },
    takeImage(data) {
      epifront.mapDrawing.takeImage(data);
      sync();
    },
  };
  // By then every other script has run.
  document.addEventListener("DOMContentLoaded", listen);
})();
