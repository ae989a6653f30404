// Keeps the controls of layouts/components/widgets.py and the link in step, and gives their inputs
// the names and states for screen readers that Dash has no properties for.
epifront.controls = (() => {
  const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };
  // The characters that a box holds, in its usual type and in its small one.
  const BOX_DIGITS = 6;
  const SMALL_BOX_DIGITS = 9;
  const all = (selector) => document.querySelectorAll(selector);
  const stopsOf = (slider) => slider.dataset.stops.split(" ");
  // For each chooser, the text that its options were last made from.
  const listed = new WeakMap();
  // The inputs that were written directly: see `setValue`.
  const unknownToDash = new Set();
  // The drag, or the run of key presses, that is under way. It makes one entry in the history.
  let gesture = null;

  // Writing even the same value to an element has it laid out and painted again.
  function put(element, name, value) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }

  // The index of the stop that is nearest to the value.
  function nearest(stops, value) {
    const above = stops.findIndex((stop) => stop >= value);
    if (above <= 0) return above === 0 ? 0 : stops.length - 1;
    return value - stops[above - 1] < stops[above] - value ? above - 1 : above;
  }

  // A box cuts off the end of a long number, which must not take its size with it. So 1000000 is
  // shown as 1e6, and 2.857142857e-07 as 2.857e-7.
  function fitted(text) {
    const number = Number(text);
    if (text.length <= BOX_DIGITS || !Number.isFinite(number)) return text;
    const power = (digits) => number.toExponential(digits).replace("+", "");
    const shortest = power().length < text.length ? power() : text;
    const losesSize = shortest.includes("e") || Math.abs(number) >= 10 ** (SMALL_BOX_DIGITS - 2);
    return shortest.length > SMALL_BOX_DIGITS && losesSize ? power(3) : shortest;
  }

  // Each property that Dash sets costs it a pass over the whole page. So during a drag the inputs
  // are written directly, and Dash is told when it ends.
  function setValue(input, value) {
    if (gesture) {
      input.value = value;
      unknownToDash.add(input);
    } else {
      dash_clientside.set_props(input.id, { value });
    }
  }

  function show(slider, text) {
    const [range, box] = slider.querySelectorAll("input");
    const index = String(nearest(stopsOf(slider).map(Number), Number(text)));
    if (range.value !== index) setValue(range, index);
    const value = fitted(text);
    if (box.value !== value && !box.dataset.typing) setValue(box, value);
    put(box, "title", text);
    put(box, "data-long", value.length > BOX_DIGITS);
    put(range, "style", `--filled: ${(100 * index) / range.max}%`);
    put(range, "aria-valuetext", text);
  }

  function syncSlider(slider) {
    const { field, name } = slider.dataset;
    const { get, isPending, isRefused } = epifront.state;
    const [range, box] = slider.querySelectorAll("input");
    put(range, "aria-label", name);
    put(box, "aria-label", `${name}, exact value`);
    put(box, "aria-invalid", isRefused(field));
    if (!isRefused(field) && !isPending(field)) show(slider, get(field) || box.value);
  }

  // The preset that is exactly the present scenario, if there is one.
  function preset(select) {
    const holds = ([name, text]) => epifront.state.get(name) === text;
    const presets = Object.entries(JSON.parse(select.dataset.presets));
    return presets.find(([, fields]) => Object.entries(fields).every(holds))?.[0] ?? "";
  }

  function syncChooser(select) {
    const { field, options, presets } = select.dataset;
    if (listed.get(select) !== options) {
      listed.set(select, options);
      select.replaceChildren(...JSON.parse(options).map(([value, text]) => new Option(text, value)));
      if (presets) select.options[0].disabled = true;
    }
    const value = presets ? preset(select) : epifront.state.get(field);
    if (!epifront.state.isPending(field) && select.value !== value) select.value = value;
  }

  function sync() {
    if (!epifront.state.isReady()) return;
    all(".slider").forEach(syncSlider);
    all("select[data-field]").forEach(syncChooser);
  }

  function slide(slider, range) {
    const text = stopsOf(slider)[range.value];
    const changes = { [slider.dataset.field]: text };
    put(range, "aria-valuetext", text);
    if (gesture?.range !== range) gesture = { range, ended: false };
    // A field that moves another with it is the server's business.
    if (slider.dataset.coupled) {
      epifront.state.propose({ changes, dragging: true }, gesture);
      show(slider, text);
    } else {
      epifront.state.set(changes, gesture);
    }
  }

  // From a value between two stops, an arrow key goes to the next one in its direction.
  function step(slider, range, event) {
    const direction = ARROWS[event.key];
    const value = Number(range.getAttribute("aria-valuetext"));
    if (!direction || (stopsOf(slider)[range.value] - value) * direction <= 0) return;
    event.preventDefault();
    slide(slider, range);
  }

  function endGesture() {
    if (!gesture) return;
    gesture.ended = true;
    gesture = null;
    for (const input of unknownToDash) if (input.isConnected) setValue(input, input.value);
    unknownToDash.clear();
    epifront.address.flush();
    epifront.address.publish();
  }

  function submit(box) {
    if (!box.dataset.typing) return;
    delete box.dataset.typing;
    epifront.state.propose({ changes: { [box.closest("[data-field]").dataset.field]: box.value } });
  }

  // Dash must first hear of what was typed, or it would see no change in the old value.
  function abandon(box) {
    dash_clientside.set_props(box.id, { value: box.value });
    setTimeout(() => {
      delete box.dataset.typing;
      sync();
    });
  }

  function closeMenus(except) {
    for (const menu of all("details.menu[open]")) if (!menu.contains(except)) menu.open = false;
  }

  function dismissProblem() {
    epifront.state.complain(null);
    sync();
  }

  function click({ target }) {
    closeMenus(target);
    if (!target.closest(".picture")) epifront.notices.explain(null);
    if (target.matches("dialog")) target.close();
    if (target.id === "problem") dismissProblem();
    const button = target.closest("button");
    const { edit, action } = button?.dataset ?? {};
    if (edit) epifront.state.propose(JSON.parse(edit));
    if (action) epifront.actions[action](button);
  }

  function keydown(event) {
    const { target, key } = event;
    if (target.matches(".slider [type=range]")) step(target.closest(".slider"), target, event);
    if (key === "Enter" && target.matches(".box input")) submit(target);
    if (key !== "Escape") return;
    if (target.matches(".slider .box input")) abandon(target);
    target.closest("details.menu")?.querySelector("summary").focus();
    closeMenus(null);
    epifront.notices.explain(null);
    dismissProblem();
  }

  function onInput(event) {
    const { target } = event;
    if (target.matches(".slider [type=range]")) {
      event.stopPropagation();
      unknownToDash.add(target);
      slide(target.closest(".slider"), target);
    } else if (target.matches(".box input")) {
      target.dataset.typing = "yes";
    }
  }

  // A tab's own callback may have brought controls and parts with it, or have failed.
  function afterCallback(error) {
    if (error) epifront.notices.failure(error.status);
    sync();
    epifront.parts.refresh();
  }

  function start() {
    document.addEventListener("click", click);
    document.addEventListener("keydown", keydown);
    document.addEventListener("input", onInput, { capture: true });
    document.addEventListener("focusout", ({ target }) => target.matches(".box input") && submit(target));
    document.addEventListener("change", ({ target }) => {
      if (!target.matches("select[data-field]")) return;
      epifront.state.propose({ changes: { [target.dataset.field]: target.value } });
    });
    for (const type of ["pointerup", "touchend", "keyup", "focusout"]) {
      document.addEventListener(type, endGesture);
    }
    epifront.state.onChange(() => (gesture ? epifront.gate.afterSending(sync) : sync()));
  }

  return { start, afterCallback, isDragging: () => gesture !== null };
})();
