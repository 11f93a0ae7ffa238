// Draws a method between its callers and its callees. A click on one adds its own beside it.

const BOX = { width: 226, height: 36, column: 272, row: 43, margin: 12, letters: 26 };
const BOXES_AT_ONCE = 10;
const CALLERS = -1;
const CALLEES = 1;

function graphView(model, centre) {
  // For each side, how many neighbours of each expanded method are shown.
  const expanded = new Map([CALLERS, CALLEES].map((side) => [side, new Map([[centre, BOXES_AT_ONCE]])]));
  const known = new Map();
  const canvas = html("div", { class: "canvas" });

  function neighbours(id, side) {
    const key = `${side} ${id}`;
    if (!known.has(key)) known.set(key, side === CALLEES ? model.callees(id) : model.callers(id));
    return known.get(key);
  }

  // Breadth first, so that a method stands once on a side, as near the centre as it can.
  function grow(side) {
    const root = { id: centre, side, depth: 0, children: [] };
    const boxes = [root];
    const byId = new Map([[centre, root]]);
    const edges = [];
    for (const box of boxes) {
      const shown = expanded.get(side).get(box.id);
      if (!shown) continue;
      const add = (child) => {
        const added = { ...child, side, depth: box.depth + 1, children: [] };
        box.children.push(added);
        boxes.push(added);
        return added;
      };
      const all = neighbours(box.id, side);
      for (const { id, kind } of all.slice(0, shown)) {
        const isRepeated = byId.has(id);
        if (!isRepeated) byId.set(id, add({ id }));
        edges.push({ inner: box, outer: byId.get(id), kind, isRepeated });
      }
      if (all.length > shown) add({ parent: box.id, left: all.length - shown });
    }
    placeRows(root, 0);
    const middle = root.row;
    for (const box of boxes) Object.assign(box, { x: side * box.depth * BOX.column, y: (box.row - middle) * BOX.row });
    return { boxes, edges };
  }

  function toggle(box) {
    const counts = expanded.get(box.side);
    if (box.left) counts.set(box.parent, counts.get(box.parent) + 3 * BOXES_AT_ONCE);
    else if (!counts.delete(box.id)) counts.set(box.id, BOXES_AT_ONCE);
    draw(box.side, box.id ?? box.parent);
  }

  function drawBox(box) {
    const isCentre = box.depth === 0;
    const count = box.left || isCentre ? 0 : neighbours(box.id, box.side).length;
    const isOpen = expanded.get(box.side).has(box.id);
    const act = () => (box.left || count) && toggle(box);
    const attributes = {
      class: `node ${box.left ? "more" : model.jar(box.id).role} ${isCentre ? "centre" : ""}`,
      transform: `translate(${box.x} ${box.y})`,
      tabindex: "0",
      role: "button",
      "aria-expanded": count && String(isOpen),
      click: (event) => event.target.closest("a") || act(),
      keydown: (event) => event.key === "Enter" && event.target === box.element && act(),
    };
    const [owner, name] = box.left ? ["", `${box.left.toLocaleString("en")} more…`] : model.label(box.id).split(".");
    const text = (x, y, content, more = {}) => svg("text", { x, y, ...more }, clipped(content));
    const opener = () =>
      svg("a", { href: methodAddress(model, box.id) }, svg("title", {}, "Put it in the centre"), text(BOX.width - 16, 29, "→"));
    box.element = svg(
      "g",
      attributes,
      !box.left && svg("title", {}, model.names[box.id]),
      svg("rect", { width: BOX.width, height: BOX.height, rx: 5 }),
      text(7, 14, owner, { class: "minor" }),
      text(7, box.left ? 22 : 29, name),
      count && text(BOX.width - 7, 14, isOpen ? "−" : `+${count}`, { class: "minor", "text-anchor": "end" }),
      !box.left && !isCentre && opener(),
    );
    return box.element;
  }

  // Keeps in view the method that was clicked, with the column beside it.
  function draw(side, id) {
    const sides = [grow(CALLERS), grow(CALLEES)];
    const boxes = [...sides[0].boxes.slice(1), ...sides[1].boxes];
    const extent = (axis, size) => {
      const least = boxes.reduce((it, box) => Math.min(it, box[axis]), 0) - BOX.margin;
      return [least, boxes.reduce((it, box) => Math.max(it, box[axis]), 0) + size + BOX.margin - least];
    };
    const [[left, width], [top, height]] = [extent("x", BOX.width), extent("y", BOX.height)];
    const marker = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: "auto" };
    const arrow = svg("marker", marker, svg("path", { d: "M0 0L8 4L0 8z" }));
    const edges = sides.flatMap((it) => it.edges.map(drawEdge));
    const frame = { width, height, viewBox: `${left} ${top} ${width} ${height}` };
    canvas.replaceChildren(svg("svg", frame, arrow, edges, boxes.map(drawBox)));
    const clicked = boxes.find((box) => box.id === id && (box.side === side || box.depth === 0));
    const reveal = () => {
      const middle = clicked.x - left + BOX.width / 2 + (side * BOX.column) / 2;
      canvas.scrollTo(middle - canvas.clientWidth / 2, clicked.y - top - canvas.clientHeight / 2);
    };
    if (side) clicked.element.focus({ preventScroll: true });
    requestAnimationFrame(reveal);
  }

  draw(0, centre);
  return canvas;
}

// Gives each leaf a row, and puts each other box beside the middle of its children.
function placeRows(box, first) {
  const next = box.children.reduce((row, child) => placeRows(child, row), first);
  box.row = box.children.length ? (box.children[0].row + box.children.at(-1).row) / 2 : first;
  return Math.max(next, first + 1);
}

function drawEdge({ inner, outer, kind, isRepeated }) {
  const [caller, callee] = inner.side === CALLEES ? [inner, outer] : [outer, inner];
  const [x1, y1] = [caller.x + BOX.width, caller.y + BOX.height / 2];
  const [x2, y2] = [callee.x, callee.y + BOX.height / 2];
  const bend = (BOX.column - BOX.width) / 2;
  const lift = x2 > x1 ? 0 : BOX.row;
  const d = `M${x1} ${y1}C${x1 + bend} ${y1 - lift} ${x2 - bend} ${y2 - lift} ${x2} ${y2}`;
  return svg("path", { class: `edge ${kind} ${isRepeated ? "repeated" : ""}`, d });
}

// Cuts out the middle, since both ends of a name tell something.
function clipped(label) {
  const letters = [...label];
  return letters.length > BOX.letters ? [...letters.slice(0, 10), "…", ...letters.slice(11 - BOX.letters)].join("") : label;
}
