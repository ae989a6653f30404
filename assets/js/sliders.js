// A slider is a native range over a list of round values (its stops), with a box for exact ones.
// Dash has no native range input, so the two inputs are mounted here.
epifront.sliders = (() => {
  const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };
  const synced = new WeakMap();
  let gesture = null;

  const stopsOf = (slider) => slider.dataset.stops.split(" ");

  function nearest(stops, value) {
    const above = stops.findIndex((stop) => stop >= value);
    if (above <= 0) return above === 0 ? 0 : stops.length - 1;
    return value - stops[above - 1] < stops[above] - value ? above - 1 : above;
  }

  function mount(slider) {
    const input = (properties) => Object.assign(document.createElement("input"), properties);
    const box = input({ type: "text", className: "box", autocomplete: "off", spellcheck: false });
    slider.querySelector(".inputs").append(input({ type: "range" }), box);
  }

  function show(slider, text) {
    const [range, box] = slider.querySelectorAll("input");
    const stops = stopsOf(slider).map(Number);
    const value = Number(text);
    range.max = stops.length - 1;
    range.value = nearest(stops, value);
    range.style.setProperty("--filled", `${(100 * range.value) / range.max}%`);
    range.setAttribute("aria-valuetext", text);
    slider.classList.toggle("beyond", value < stops[0] || value > stops.at(-1));
    if (!box.dataset.typing) box.value = box.title = text;
  }

  function sync(slider) {
    const { field, name, stops } = slider.dataset;
    const { get, isPending, isRefused } = epifront.state;
    const [text, pending, refused] = [get(field), isPending(field), isRefused(field)];
    // Writing even the same values to an input has it laid out and painted again.
    const wanted = JSON.stringify([field, name, stops, text, pending, refused]);
    if (!slider.querySelector("input")) mount(slider);
    else if (synced.get(slider) === wanted) return;
    synced.set(slider, wanted);
    const [range, box] = slider.querySelectorAll("input");
    // An option's slider may stand under several graphs.
    const place = slider.closest("[data-part]")?.dataset.part;
    const id = field.replaceAll(".", "-") + (place ? `-${place}` : "");
    range.id = `slider-${id}`;
    box.id = `box-${id}`;
    range.setAttribute("aria-label", name);
    box.setAttribute("aria-label", `${name}, exact value`);
    box.setAttribute("aria-invalid", refused);
    if (!refused && !pending) show(slider, text);
  }

  // From a value between two stops, an arrow key goes to the next one in its direction.
  function step(slider, range, event) {
    const direction = ARROWS[event.key];
    const value = Number(range.getAttribute("aria-valuetext"));
    if (!direction || (stopsOf(slider)[range.value] - value) * direction <= 0) return;
    event.preventDefault();
    slide(slider, range);
  }

  function slide(slider, range) {
    const text = stopsOf(slider)[range.value];
    const changes = { [slider.dataset.field]: text };
    delete slider.querySelector(".box").dataset.typing;
    show(slider, text);
    if (gesture?.range !== range) gesture = { range, ended: false };
    // A field that moves another with it is the server's business.
    if (slider.dataset.coupled) epifront.state.propose({ changes }, gesture);
    else epifront.state.set(changes, gesture);
  }

  function endGesture() {
    if (!gesture) return;
    gesture.ended = true;
    gesture = null;
    epifront.address.flush();
  }

  function submit(box) {
    if (!box.dataset.typing) return;
    delete box.dataset.typing;
    epifront.state.propose({ changes: { [box.closest(".slider").dataset.field]: box.value } });
  }

  function start() {
    document.addEventListener("input", ({ target }) => {
      const slider = target.closest(".slider");
      if (slider && target.type === "range") slide(slider, target);
      else if (slider) target.dataset.typing = "yes";
    });
    document.addEventListener("keydown", (event) => {
      const { target } = event;
      if (target.matches(".slider [type=range]")) step(target.closest(".slider"), target, event);
      else if (event.key === "Enter" && target.matches(".box")) submit(target);
    });
    document.addEventListener("focusout", ({ target }) => target.matches(".box") && submit(target));
    for (const type of ["pointerup", "touchend", "keyup", "focusout"]) {
      document.addEventListener(type, endGesture);
    }
  }

  return { start, sync };
})();
