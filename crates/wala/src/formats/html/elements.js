// Builds the page's elements. Children that are strings become text, and never markup.

const ROWS_AT_ONCE = 100;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

// Makes rows only as they are asked for, so that a list of any length opens at once.
function pagedList(items, row, tag = "ul") {
  const list = html(tag);
  const more = html("button", { click: show });
  let shown = 0;
  function show() {
    list.append(...items.slice(shown, (shown += ROWS_AT_ONCE)).map((it) => html("li", {}, row(it))));
    more.textContent = `Show more (${(items.length - shown).toLocaleString("en")} left)`;
    more.hidden = shown >= items.length;
  }
  show();
  return html("div", {}, list, more);
}

// Likewise makes its content when it is first opened.
function folded(summary, content, isOpen = false) {
  const details = html("details", { toggle: fill, open: isOpen }, html("summary", {}, summary));
  function fill() {
    if (details.open && details.children.length === 1) details.append(content());
  }
  fill();
  return details;
}

function roleTag(role) {
  return html("span", { class: `tag ${role}` }, role === "jdk" ? "JDK" : role);
}

function methodAddress(model, id) {
  return `#method=${encodeURIComponent(model.names[id])}`;
}

function methodLink(model, id) {
  const attributes = { href: methodAddress(model, id), title: model.names[id] };
  return html("a", attributes, model.shortName(id));
}
