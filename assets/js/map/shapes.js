// The table of shapes, which does from the keyboard all that the pointer can.
epifront.mapShapes = (() => {
  const drawing = () => epifront.mapDrawing;
  const GEOMETRY = {
    outbreak: [["x", "centre", 0], ["y", "centre", 1], ["width", "width"], ["size", "size"]],
    rectangle: [["x from", "x", 0], ["to", "x", 1], ["y from", "y", 0], ["to", "y", 1]],
    disc: [["x", "centre", 0], ["y", "centre", 1], ["radius", "radius"]],
    stroke: [["radius", "radius"], ["points", "points"]],
    polygon: [["points", "points"]],
    image: [],
  };
  let listed = null;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // What is not a number stays text, for the server to name.
  const parsed = (text) => (text.trim() && Number.isFinite(+text.replace(",", ".")) ? +text.replace(",", ".") : text);

  function box(label, owner, value, change) {
    const isList = Array.isArray(value);
    const text = isList ? value.map((point) => point.join(" ")).join("; ") : String(value);
    const input = element("input", { value: text, ariaLabel: `${label}, ${owner}`, spellcheck: false });
    const points = () => input.value.split(";").map((point) => point.trim().split(/\s+/).map(parsed));
    input.onchange = () => change(isList ? points() : parsed(input.value));
    return element("label", { className: isList ? "points" : "" }, label, input);
  }

  function effects(shape, owner, change) {
    const { wall, scale, ...bare } = shape;
    const labels = new Map(drawing().setting().parameters.filter(([name]) => !name.includes("+")));
    return (wall ? [["", 0]] : Object.entries(scale)).flatMap(([name, factor]) => {
      const choices = [["", "wall"], ...labels, ...(name && !labels.has(name) ? [[name, `${name} (not in this model)`]] : [])];
      const select = element("select", { ariaLabel: `effect, ${owner}` }, ...choices.map(([value, text]) => new Option(text, value)));
      select.value = name;
      const others = Object.fromEntries(Object.entries(scale ?? {}).filter(([other]) => other !== name));
      const scaled = (key, value) => ({ ...bare, scale: { ...others, [key]: value } });
      select.onchange = () => change(select.value ? scaled(select.value, wall ? 1 : factor) : { ...bare, wall: true });
      return wall ? [select] : [select, box("×", `factor of ${owner}`, factor, (value) => change(scaled(name, value)))];
    });
  }

  function row(owner, shape, change, ...more) {
    const cells = GEOMETRY[shape.shape ?? "outbreak"].map(([label, key, k]) => {
      const value = k === undefined ? (shape[key] ?? 0.01) : shape[key][k];
      const name = label === "to" ? `${key} of ${owner}` : owner;
      return box(label, name, value, (given) => change({ ...shape, [key]: k === undefined ? given : shape[key].with(k, given) }));
    });
    const remove = element("button", { ariaLabel: `Remove ${owner}`, title: "Remove", onclick: () => change(null) }, "×");
    const fields = element("div", {}, ...cells, ...(shape.shape ? effects(shape, owner, change) : []), ...more);
    return element("tr", {}, element("th", { scope: "row" }, owner), element("td", {}, fields), element("td", {}, remove));
  }

  function sizeRow(drawn) {
    const { propose, resized, setting } = drawing();
    const unit = setting().units.length;
    const cells = [
      box("width", "the map", drawn.width, (width) => propose(width > 0 ? resized(drawn, width) : { ...drawn, width })),
      box("height", "the map", drawn.height, (height) => propose({ ...drawn, height })),
    ];
    return element("tr", {}, element("th", { scope: "row" }, "map"), element("td", { colSpan: 2 }, element("div", {}, ...cells, unit)));
  }

  function imageRow(image, number) {
    const change = (next) => drawing().put({}, next);
    const invert = element("button", { onclick: () => change(epifront.mapFiles.inverted(image)) }, "Swap dark and light");
    return row(`${number} image`, image, change, invert, "Saved in scenario files, not in links.");
  }

  function refresh() {
    const [place, drawn, image, setting] = [document.getElementById("map-shapes"), drawing().get(), drawing().image(), drawing().setting()];
    const content = JSON.stringify([drawn, setting?.parameters, setting?.units]);
    if (!setting || (listed?.place === place && listed.content === content && listed.image === image)) return;
    listed = { place, content, image };
    const changing = (list, k) => (next) => {
      const now = drawing().get();
      drawing().propose({ ...now, [list]: now[list].toSpliced(k, 1, ...(next ? [next] : [])) });
    };
    const rows = [
      sizeRow(drawn),
      ...drawn.outbreaks.map((spot, k) => row(`outbreak ${k + 1}`, spot, changing("outbreaks", k))),
      ...drawn.patches.map((patch, k) => row(`${k + 1} ${patch.shape}`, patch, changing("patches", k))),
      ...(image ? [imageRow(image, drawn.patches.length + 1)] : []),
    ];
    // The keyboard keeps its place in the new table, and whatever it was typing there.
    const controls = () => [...place.querySelectorAll("input, select, button")];
    const active = document.activeElement;
    const at = controls().indexOf(active);
    const typing = active.matches("#map-shapes input[data-typed]") && active.value;
    if (at >= 0) active.onchange = null;
    place.replaceChildren(element("table", { ariaLabel: "Shapes" }, element("tbody", {}, ...rows)));
    const successor = at >= 0 && controls().at(Math.min(at, controls().length - 1));
    if (!successor) return;
    successor.focus();
    successor.select?.();
    if (typing && successor.ariaLabel === active.ariaLabel) {
      successor.value = "";
      document.execCommand("insertText", false, typing);
    }
  }

  document.addEventListener("input", ({ target }) => target.matches("#map-shapes input") && (target.dataset.typed = "yes"));
  document.addEventListener("change", ({ target }) => delete target.dataset.typed, true);

  return { refresh };
})();
