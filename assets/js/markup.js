// Puts Dash's HTML components on the page without its renderer, changing only what differs.
// A string always becomes a text node, never markup.
epifront.markup = (() => {
  const ATTRIBUTES = { className: "class", htmlFor: "for" };
  // What was last put here, so that attributes and nodes that other scripts add are left alone.
  const propsOf = new WeakMap();
  const nodesOf = new WeakMap();
  const leftToDash = new Set();

  const listed = (children) => [children].flat(Infinity).filter((child) => (child ?? "") !== "");
  const isText = (child) => typeof child !== "object";
  const isPlain = (child) =>
    isText(child) ||
    (child.namespace === "dash_html_components" && listed(child.props.children).every(isPlain));

  function fits(node, child) {
    if (isText(child)) return node instanceof Text;
    return node?.localName === child.type.toLowerCase() && propsOf.get(node).id === child.props.id;
  }

  function setProp(element, name, value) {
    const attribute = ATTRIBUTES[name] ?? name;
    if (name === "style" || (value ?? false) === false) element.removeAttribute(attribute);
    else element.setAttribute(attribute, value === true ? "" : value);
    if (name === "style") Object.assign(element.style, value);
  }

  function update(node, child) {
    if (isText(child)) {
      if (node.data !== String(child)) node.data = child;
      return;
    }
    const { children, ...props } = child.props;
    const before = propsOf.get(node) ?? {};
    for (const name of Object.keys({ ...before, ...props })) {
      const same = JSON.stringify(before[name]) === JSON.stringify(props[name]);
      if (!same) setProp(node, name, props[name]);
    }
    propsOf.set(node, props);
    fill(node, children);
  }

  // An element that stays in its place keeps the focus, and a menu stays open.
  function fill(parent, children) {
    const old = nodesOf.get(parent) ?? [];
    const nodes = listed(children).map((child, place) => {
      let node = old[place];
      if (!fits(node, child)) {
        node = isText(child) ? new Text() : document.createElement(child.type);
        if (old[place]) old[place].replaceWith(node);
        else parent.append(node);
      }
      update(node, child);
      return node;
    });
    for (const node of old.slice(nodes.length)) node.remove();
    nodesOf.set(parent, nodes);
  }

  function put(id, children) {
    const element = document.getElementById(id);
    if (!leftToDash.has(id) && listed(children).every(isPlain)) return fill(element, children);
    // Only the renderer can show other components, such as formulas, and it then keeps the place.
    fill(element, null);
    leftToDash.add(id);
    dash_clientside.set_props(id, { children });
  }

  return { put };
})();
