
// A model's text reaches the page only as text nodes.
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function makeSvg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// The data of one search, as tree.rs wrote it. A parent has a lower label than its children.
class Search {
  constructor(json) {
    Object.assign(this, JSON.parse(json));
    this.children = this.skeletons.map(() => []);
    this.shapesBelow = this.skeletons.map(() => 0);
    for (let label = this.skeletons.length - 1; label > 0; label--) {
      const parent = this.parent(label);
      this.children[parent].unshift(label);
      this.shapesBelow[parent] += this.shapesBelow[label] + (this.kind(label) === "shape");
    }
  }

  parent(label) { return this.skeletons[label][0]; }
  kind(label) { return this.pool[this.skeletons[label][1]]; }
  origin(label) { return this.pool[this.skeletons[label][2]]; }

  skeleton(label) {
    const each = (positions) => positions.map((position) => this.pool[position]);
    const [test, fate, seen, arrows, columns, notes] = each(this.skeletons[label].slice(3));
    const column = ([cells, rows]) => ({ cells: each(cells).map(each), rows });
    return {
      test, fate, seen,
      arrows: each(arrows),
      columns: each(columns).map(each).map(column),
      notes: each(notes),
    };
  }

  // The next skeleton of a kind after `label`, going round at the end.
  next(label, kind) {
    for (let offset = 1; offset <= this.skeletons.length; offset++) {
      const other = (label + offset) % this.skeletons.length;
      if (this.kind(other) === kind) return other;
    }
  }
}

// Appends a strand diagram. The rows and lanes were chosen so that no arrow crosses a cell.
function drawSkeleton(pane, { columns, arrows }, flows) {
  const grid = make("div", "grid");
  const boxes = columns.map(({ cells, rows }, column) => {
    const lifeline = make("div", "lifeline");
    lifeline.style.gridArea = `1 / ${column + 1} / ${rows.at(-1) + 2}`;
    const made = cells.map(([look, caption, text], position) => {
      const box = make("div", `cell ${look}`, make("b", "", caption), text);
      box.style.gridArea = `${position ? rows[position - 1] + 2 : 1} / ${column + 1}`;
      return box;
    });
    grid.append(lifeline, ...made);
    return made.slice(1);
  });
  const [margin, laneWidth, tip, level] = [20, 8, 8, 18];
  grid.style.columnGap = `${2 * margin + laneWidth * Math.max(0, ...arrows.map((a) => a[5]))}px`;
  pane.append(grid);
  const right = (box) => box.offsetLeft + box.offsetWidth;
  const wires = arrows.map(([fromColumn, from, toColumn, to, flow, lane]) => {
    const [source, target] = [boxes[fromColumn][from], boxes[toColumn][to]];
    const rightward = fromColumn < toColumn;
    const [start, end] = rightward ? [right(source), target.offsetLeft] : [source.offsetLeft, right(target)];
    const bend = right(boxes[toColumn - rightward][0]) + margin + laneWidth * lane;
    const [high, low, base] = [source.offsetTop + level, target.offsetTop + level, end + (rightward ? -tip : tip)];
    return makeSvg("g", { class: flows[flow] },
      makeSvg("polyline", { points: [start, high, bend, high, bend, low, base, low] }),
      makeSvg("polygon", { points: [end, low, base, low - tip / 2, base, low + tip / 2] }));
  });
  grid.append(makeSvg("svg", { class: "diagram", "aria-hidden": true }, ...wires));
  // A wide diagram shrinks toward fitting, but only as far as it stays legible.
  grid.style.zoom = Math.max(0.7, Math.min(1, (pane.clientWidth - margin) / grid.offsetWidth));
}

// The tree of one search. Only the branches that have been opened exist as elements.
class Browser {
  constructor(details) {
    this.search = new Search(details.querySelector("script").textContent);
    this.tree = details.querySelector("[role=tree]");
    this.pane = details.querySelector(".skeleton");
    this.items = new Map();
    this.tree.append(this.item(0));
    this.open(0, true);
    this.select(0, false);
    command(details, (key, target) => this.act(key, target));
    const input = details.querySelector("input");
    input.max = this.search.skeletons.length - 1;
    input.addEventListener("change", () => {
      if (input.value !== "" && input.checkValidity()) this.select(input.valueAsNumber, false);
    });
  }

  item(label) {
    const { search } = this;
    const below = search.shapesBelow[label];
    const kind = search.kind(label);
    const prospect = below ? `${below} shape${below === 1 ? "" : "s"} below` : "";
    const mark = kind || (search.children[label].length ? prospect : "continues elsewhere");
    const [step] = search.origin(label).split("; applied ");
    const row = make("div", "row", `${label}: ${step} `, make("i", kind, mark));
    const item = make("li", "", row);
    item.setAttribute("role", "treeitem");
    item.setAttribute("aria-label", row.textContent);
    item.dataset.label = label;
    item.tabIndex = -1;
    if (search.children[label].length) item.setAttribute("aria-expanded", false);
    row.addEventListener("click", () => {
      this.open(label, !this.isOpen(label) || label !== this.selected);
      this.select(label, true);
    });
    this.items.set(label, item);
    return item;
  }

  isOpen(label) { return this.items.get(label).getAttribute("aria-expanded") === "true"; }

  open(label, wanted) {
    const [item, children] = [this.items.get(label), this.search.children[label]];
    if (!children.length) return;
    if (!this.items.has(children[0])) {
      const group = make("ul", "", ...children.map((child) => this.item(child)));
      group.setAttribute("role", "group");
      item.append(group);
    }
    item.setAttribute("aria-expanded", wanted);
  }

  // The labels that can be seen, from top to bottom.
  visible(label = 0, labels = []) {
    labels.push(label);
    if (this.isOpen(label)) this.search.children[label].forEach((child) => this.visible(child, labels));
    return labels;
  }

  act(key, target) {
    const { search, selected } = this;
    const kind = { s: "shape", d: "dead", u: "unexplored" }[key];
    if (kind) return this.select(search.next(selected, kind), !target.matches(".controls *"));
    if (!this.tree.contains(target)) return false;
    const visible = this.visible();
    const position = visible.indexOf(selected);
    const isOpen = this.isOpen(selected);
    switch (key) {
      case "ArrowDown": return this.select(visible[position + 1], true);
      case "ArrowUp": return this.select(visible[position - 1], true);
      case "Home": return this.select(0, true);
      case "End": return this.select(visible.at(-1), true);
      case "ArrowRight": return isOpen ? this.select(visible[position + 1], true) : this.open(selected, true);
      case "ArrowLeft": return isOpen ? this.open(selected, false) : this.select(search.parent(selected), true);
      case "Enter": return this.open(selected, !isOpen);
      default: return false;
    }
  }

  select(label, takeFocus) {
    if (label === undefined) return;
    const ancestors = [];
    for (let below = label; below > 0; below = ancestors[0]) ancestors.unshift(this.search.parent(below));
    ancestors.forEach((ancestor) => this.open(ancestor, true));
    for (const [each, isSelected] of [[this.selected, false], [label, true]]) {
      this.items.get(each)?.setAttribute("aria-selected", isSelected);
      this.items.get(each)?.setAttribute("tabindex", isSelected ? 0 : -1);
    }
    this.selected = label;
    this.describe(label);
    const item = this.items.get(label);
    if (takeFocus) item.focus({ preventScroll: true });
    item.firstChild.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  links(lead, labels) {
    const link = (label) => {
      const button = make("button", "", `${label}`);
      button.addEventListener("click", () => this.select(label, true));
      return button;
    };
    return labels.length ? make("p", "", lead, ...labels.map(link)) : "";
  }

  describe(label) {
    const { search, pane } = this;
    const skeleton = search.skeleton(label);
    const from = label ? `From skeleton ${search.parent(label)}: ` : "This is ";
    pane.replaceChildren(
      make("h4", "", `Skeleton ${label}`),
      make("p", "", `${from}${search.origin(label)}.`),
      skeleton.test && make("p", "test", skeleton.test),
      make("p", "outcome", skeleton.fate),
      this.links("Leads to skeletons found elsewhere: ", skeleton.seen));
    drawSkeleton(pane, skeleton, search.flows);
    pane.append(make("ul", "terms", ...skeleton.notes.map((note) => make("li", "", note))));
  }
}

for (const details of document.querySelectorAll("details.search")) {
  details.addEventListener("toggle", () => new Browser(details), { once: true });
}
