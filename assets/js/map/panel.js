// The card's choosers, and what it says of the run: its progress, its end, and what can be mended.
epifront.mapPanel = (() => {
  const ARRIVAL = "arrival-time";
  // A run may go on past the time expected, so the bar stops short of its end.
  const MOST_PROGRESS = 0.95;
  const NOT_STORED =
    "This browser refuses to store the image, so a reload would lose it. Save the scenario under Share to keep it.";

  const byId = (id) => document.getElementById(`map-${id}`);
  const button = (command) => document.querySelector(`[data-map=${command}]`);

  // Gives a select its choices, each [value, text]. Returns whether they are new.
  function fill(select, choices) {
    if (select.dataset.listed === JSON.stringify(choices)) return false;
    select.dataset.listed = JSON.stringify(choices);
    select.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
    return true;
  }

  function showChoices() {
    const { get } = epifront.state;
    const setting = epifront.mapDrawing.setting();
    for (const select of document.querySelectorAll("#map [data-entries]:empty")) {
      fill(select, JSON.parse(select.dataset.entries));
    }
    // The last choice, "Your own", can be shown but not chosen.
    byId("example").value = get("map") || get("images") ? "" : get("example");
    byId("example").lastChild.disabled = true;
    if (!setting) return;
    const layers = setting.compartments.map(({ name, label }) => [name === setting.shown ? "" : name, label]);
    fill(byId("layer"), [...layers, [ARRIVAL, "Time of arrival"]]);
    byId("layer").value = get("layer");
    if (fill(byId("parameter"), setting.parameters)) epifront.mapTools.choosePaint();
  }

  function showControls() {
    showChoices();
    epifront.mapTools.refresh();
    epifront.mapShapes.refresh();
  }

  // For map.css, and for whoever drives the page.
  function stageOf({ end, frames }) {
    if (!end) return "running";
    if (!frames.length) return "refused";
    return end.doubtful ? "doubtful" : "done";
  }

  // `saved` is the share of a file that has been written, or null while none is being saved.
  function showRun(run, { isPlaying, saved }) {
    const { setting, grid, frames, end, waiting } = run;
    const lacksImage = epifront.mapImages.missing().length > 0;
    const tooSmall = lacksImage || end?.tooLarge ? "" : setting?.fit.remark;
    const { present, missing, kindOf, wouldBeLostByReload } = epifront.mapImages;
    const doubtful = present().filter(epifront.mapReadings.doubtAbout).map(kindOf);
    const misread = doubtful.length ? `Check under Shapes how the ${doubtful.join(" and the ")} ${doubtful.length > 1 ? "were" : "was"} read.` : "";
    const warnings = [tooSmall, misread, wouldBeLostByReload() ? NOT_STORED : ""];
    const sentences = [waiting ?? end?.message ?? "Computing…", ...(grid?.remarks ?? []), ...warnings];
    const note = sentences.filter(Boolean).join(" ");
    // Writing it again would have a screen reader say it again.
    if (byId("note").textContent !== note) byId("note").textContent = note;

    const computed = end ? 1 : Math.min(frames.length / (grid?.expected ?? 1), MOST_PROGRESS);
    byId("progress").value = saved ?? computed;
    Object.assign(document.getElementById("map").dataset, {
      run: saved === null ? stageOf(run) : "saving",
      frames: frames.length,
      warns: warnings.some(Boolean),
      still: epifront.state.get("layer") === ARRIVAL && !end?.failed,
    });
    button("resize").hidden = !(end?.tooLarge || tooSmall);
    button("findImage").hidden = !lacksImage;
    if (lacksImage) button("findImage").textContent = `Choose the ${missing().map(kindOf).join(" or the ")} image…`;
    button("dropImage").hidden = !lacksImage;
    button("play").textContent = isPlaying && !end?.failed ? "Pause" : "Play";
  }

  // Moves the time's slider to a frame, by its number.
  function showTime({ frames, grid, end }, index, timeUnit) {
    const last = Math.max(frames.length - 1, end ? 0 : (grid?.expected ?? 0), 1);
    const slider = byId("time");
    Object.assign(slider, { ariaLabel: "Time", max: last, value: index });
    slider.ariaValueText = frames[index] ? epifront.mapLabels.clock(frames[index].t, timeUnit) : "";
    slider.style.setProperty("--filled", `${(100 * index) / last}%`);
  }

  return { ARRIVAL, showControls, showRun, showTime };
})();
