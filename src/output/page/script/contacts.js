// The patches where bodies meet, drawn through the bodies.

/** @type {Record<string, string>} The color of each kind of contact, in the order of the key. */
const CONTACT_COLORS = {
  bonded: "#6a1fc2",
  sliding: "#00897b",
  separating: "#e8590c",
  rough: "#7a4a1d",
  none: "#495057",
};

/** @typedef {{rest: Vec, now: Vec}} Corner A point of the part, and where it is drawn. */

/**
 * A search for the vertex of a body that is nearest to a point. It is quick enough for each point of a patch.
 * @param {Scene} scene
 * @param {number} solid
 * @returns {(point: Vec) => number | undefined}
 */
function vertexFinder({ positions, vertexToSolid }, solid) {
  // No flat face is likely to be square to this, which would give all its vertices the same height.
  const upward = unit([0.53, 0.67, 0.41]);
  /** @type {{vertex: number, at: Vec, height: number}[]} */
  const sorted = [];
  vertexToSolid.forEach((own, vertex) => {
    if (own !== solid) return;
    const at = triple(positions, vertex);
    sorted.push({ vertex, at, height: dot(upward, at) });
  });
  sorted.sort((a, b) => a.height - b.height);
  return (point) => {
    const height = dot(upward, point);
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle].height < height) low = middle + 1;
      else high = middle;
    }
    let [nearest, least] = [/** @type {number | undefined} */ (undefined), Infinity];
    for (const [start, step] of [[low, 1], [low - 1, -1]]) {
      for (let i = start; sorted[i] && Math.abs(sorted[i].height - height) < least; i += step) {
        const distance = norm(moved(sorted[i].at, point, -1));
        if (distance < least) [nearest, least] = [sorted[i].vertex, distance];
      }
    }
    return nearest;
  };
}

/**
 * What the section plane leaves of a triangle, as the corners of triangles.
 * @param {Corner[]} corners
 * @param {(point: Vec) => number} beyond
 */
function keptOf(corners, beyond) {
  const kept = corners.flatMap((from, i) => {
    const to = corners[(i + 1) % 3];
    const [a, b] = [beyond(from.rest), beyond(to.rest)];
    const crossing = a > 0 === b > 0 ? [] : [moved(from.now, moved(to.now, from.now, -1), a / (a - b))];
    return a > 0 ? crossing : [from.now, ...crossing];
  });
  return kept.slice(2).flatMap((corner, i) => [kept[0], kept[i + 1], corner]);
}

/** The patches, their button and key, and the rows of their tables. */
class Contacts {
  /**
   * @param {Viewer} viewer
   * @param {Bodies} bodies
   * @param {boolean} shown Whether they are drawn at first.
   */
  constructor(viewer, bodies, shown) {
    const { contacts } = viewer.whole;
    this.viewer = viewer;
    /** @type {Patch | null} The one whose row is pointed at. */
    this.highlighted = null;
    /** The viewer's revision when they were last placed. */
    this.revision = -1;
    /** @type {Map<number, ReturnType<typeof vertexFinder>>} By body. */
    this.finders = new Map();
    /** @type {Map<Patch, {solid: number, vertices: (number | undefined)[]}>} What the points of each move with. */
    this.anchors = new Map();
    const size = (/** @type {Patch} */ { positions }) =>
      norm([0, 1, 2].map((k) => extremesOf(positions.filter((_, i) => i % 3 === k)).reduce((a, b) => b - a)));
    const sized = contacts.map((patch) => ({ patch, size: size(patch) }));
    /** The largest are drawn first, so that they cover no others. */
    this.patches = sized.sort((a, b) => b.size - a.size).map(({ patch }) => patch);

    element("contacts").hidden = contacts.length === 0;
    press("contacts", shown && contacts.length > 0);
    toggle("contacts", () => this.highlight(null));
    for (const [kind, color] of Object.entries(CONTACT_COLORS)) {
      if (!contacts.some((patch) => patch.kind === kind)) continue;
      const line = document.createElement("div");
      line.append(colorDot(color), kind);
      element("contact-key").append(line);
    }
    for (const row of elements("[data-contact]")) {
      const patch = contacts[Number(row.dataset.contact)];
      if (!patch) continue;
      row.children[0].prepend(colorDot(CONTACT_COLORS[patch.kind]));
      row.addEventListener("pointerenter", () => this.highlight(patch));
      row.addEventListener("pointerleave", () => this.highlight(null));
      row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
      row.addEventListener("click", () => {
        press("contacts", true);
        bodies.isolate(patch.solids);
      });
    }
  }

  /** @param {Patch | null} patch */
  highlight(patch) {
    this.highlighted = patch;
    this.revision = -1;
    this.viewer.redraw();
  }

  /** @type {(patch: Patch, solid: number) => (number | undefined)[]} The nearest vertex of a body to each point. */
  anchorsOf(patch, solid) {
    const known = this.anchors.get(patch);
    if (known?.solid === solid) return known.vertices;
    const find = this.finders.get(solid) ?? vertexFinder(this.viewer.whole, solid);
    const vertices = Array.from({ length: patch.positions.length / 3 }, (_, i) => find(triple(patch.positions, i)));
    this.finders.set(solid, find);
    this.anchors.set(patch, { solid, vertices });
    return vertices;
  }

  /** @type {(patch: Patch) => Vec[]} The corners of its cells, on the first of its bodies that is shown. */
  cornersOf(patch) {
    const { whole, positions, shown, beyond } = this.viewer;
    const solid = patch.solids.find((own) => shown[own]) ?? (patch === this.highlighted ? patch.solids[0] : undefined);
    if (solid === undefined) return [];
    const points = this.anchorsOf(patch, solid).map((vertex, i) => {
      const rest = triple(patch.positions, i);
      if (vertex === undefined) return { rest, now: rest };
      return { rest, now: moved(moved(rest, triple(positions, vertex), 1), triple(whole.positions, vertex), -1) };
    });
    const corners = Array.from(patch.cells, (index) => points[index]);
    if (whole.dimension === 2 || !beyond) return corners.map(({ now }) => now);
    return corners.flatMap((_, i) => (i % 3 === 0 ? keptOf(corners.slice(i, i + 3), beyond) : []));
  }

  /** Puts them on the part as it is shown now. */
  draw() {
    const { viewer, highlighted } = this;
    if (this.revision === viewer.revision) return;
    this.revision = viewer.revision;
    element("contact-key").hidden = !pressed("contacts");
    const others = pressed("contacts") ? this.patches.filter((patch) => patch !== highlighted) : [];
    const colored = others.map((patch) => ({ patch, tint: [...channels(CONTACT_COLORS[patch.kind]), 255] }));
    if (highlighted) colored.push({ patch: highlighted, tint: HIGHLIGHT });
    const shapes = colored.map(({ patch, tint }) => ({ corners: this.cornersOf(patch), tint }));
    viewer.renderer.setOverlay(shapes, viewer.whole.dimension);
  }
}

/** @type {(color: string) => HTMLElement} */
function colorDot(color) {
  const dot = Object.assign(document.createElement("span"), { className: "dot" });
  dot.style.background = color;
  return dot;
}
