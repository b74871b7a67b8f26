// Panels describe themselves afresh after each change, and the page is patched to match, which keeps the focus.
// Text only ever becomes text nodes, so an id or a title cannot inject markup.

const SVG_TAGS = new Set(["svg", "path"]);
/** @type {WeakMap<Node, View>} */
const shown = new WeakMap();

/** @param {string} name a tag with optional classes, as in "button.primary" @param {Row} props @param {...Child} children @returns {View} */
export function h(name, props = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const className = [...classes, props.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: className || undefined }, children: flattened(children) };
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {Element} parent @param {...Child} children */
export function render(parent, ...children) {
  patchChildren(parent, flattened(children));
}

/** @param {Child[]} children @returns {View["children"]} */
function flattened(children) {
  return children.flatMap((child) => (Array.isArray(child) ? flattened(child) : [child || null]));
}

/** @param {Element} parent @param {View["children"]} views */
function patchChildren(parent, views) {
  const nodes = [...parent.childNodes];
  views.forEach((view, i) => {
    const node = patched(nodes[i], view ?? "");
    if (!nodes[i]) parent.append(node);
    else if (node !== nodes[i]) discard(nodes[i], node);
  });
  for (const node of nodes.slice(views.length)) discard(node);
}

/** @param {ChildNode} node @param {...Node} replacements */
function discard(node, ...replacements) {
  // Removing a field that is being typed in would commit it, perhaps to a row that is gone.
  const active = document.activeElement;
  if (active instanceof HTMLInputElement && node.contains(active)) active.onchange = null;
  node.replaceWith(...replacements);
}

/** @param {ChildNode | undefined} node @param {View | string} view @returns {ChildNode} */
function patched(node, view) {
  if (typeof view === "string") {
    if (!(node instanceof Text)) return new Text(view);
    if (node.data !== view) node.data = view;
    return node;
  }
  const old = node && shown.get(node);
  const reused = old?.tag === view.tag && old.props.key === view.props.key;
  const element = reused ? /** @type {Element} */ (node) : created(view.tag);
  const before = reused ? old.props : {};
  patchChildren(element, view.children);
  for (const name of Object.keys({ ...before, ...view.props })) {
    setProperty(element, name, view.props[name], before[name]);
  }
  shown.set(element, view);
  return element;
}

/** @param {string} tag */
function created(tag) {
  return SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
}

/** @param {Element & Row} element @param {string} name @param {Cell} value @param {Cell} old */
function setProperty(element, name, value, old) {
  if (name === "value") {
    const beingTyped =
      element instanceof HTMLInputElement && element === document.activeElement && value === old;
    if (!beingTyped && (old === undefined || element.value !== value)) element.value = value ?? "";
  } else if (name === "checked" || name.startsWith("on")) element[name] = value;
  else if (value === old || name === "key") return;
  else if (value === undefined || (value === false && !name.startsWith("aria-")))
    element.removeAttribute(name);
  else element.setAttribute(name, String(value));
}
