// The section plane.

/** The corners of each edge of a hexahedron. */
const HEXAHEDRON_EDGES = [
  [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7],
];

/** @typedef {number[]} Blend Two vertices, and the share of the second in a point between them. */

/**
 * What lies on one side of a plane, with the cut closed. It keeps the vertices of the whole, and adds its own.
 * @param {Scene} whole
 * @param {Inside} inside
 * @param {{axis: number, level: number, side: number}} plane What is beyond the level on this side, 1 or -1, goes.
 * @returns {Scene}
 */
function sectioned(whole, inside, { axis, level, side }) {
  const count = whole.vertexToFace.length;
  /** @type {(positions: Float32Array, vertex: number) => number} */
  const beyond = (positions, vertex) => side * (positions[3 * vertex + axis] - level);
  /** @type {(positions: Float32Array, from: number, to: number) => Blend | null} */
  const crossing = (positions, from, to) => {
    const [a, b] = [beyond(positions, from), beyond(positions, to)];
    return a > 0 === b > 0 ? null : [from, to, a / (a - b)];
  };
  const [onSurface, onCut] = /** @type {Blend[][]} */ ([[], []]);
  const [triangles, lines] = /** @type {number[][]} */ ([[], []]);
  const addFan = (/** @type {number[]} */ corners) => {
    for (let i = 2; i < corners.length; i++) triangles.push(corners[0], corners[i - 1], corners[i]);
  };
  /** @type {(corners: number[], sides: number) => number[]} What stays of a triangle or a line. */
  const clipped = (corners, sides) =>
    corners.flatMap((corner, i) => {
      const blend = i < sides && crossing(whole.positions, corner, corners[(i + 1) % corners.length]);
      const kept = beyond(whole.positions, corner) > 0 ? [] : [corner];
      return blend ? [...kept, count + onSurface.push(blend) - 1] : kept;
    });
  for (let i = 0; i < whole.triangles.length / 3; i++) addFan(clipped(triple(whole.triangles, i), 3));
  for (let i = 0; i < whole.lines.length; i += 2) lines.push(...clipped([whole.lines[i], whole.lines[i + 1]], 1));

  /** @type {(array: Float32Array, width: number, blend: Blend, k: number) => number} */
  const mixed = (array, width, [a, b, share], k) => (1 - share) * array[width * a + k] + share * array[width * b + k];
  for (let first = 0; first < inside.cells.length; first += 8) {
    let gone = 0;
    for (let i = first; i < first + 8; i++) gone += Number(beyond(inside.positions, inside.cells[i]) > 0);
    if (gone % 8 === 0) continue;
    const edges = HEXAHEDRON_EDGES.map((ends) => ends.map((end) => inside.cells[first + end]));
    const blends = edges.map(([from, to]) => crossing(inside.positions, from, to)).filter((blend) => blend !== null);
    const flat = blends.map((blend) => [1, 2].map((turn) => mixed(inside.positions, 3, blend, (axis + turn) % 3)));
    const [u, v] = [0, 1].map((k) => flat.reduce((sum, point) => sum + point[k], 0) / flat.length);
    const around = blends.map((blend, i) => ({ blend, angle: Math.atan2(flat[i][1] - v, flat[i][0] - u) }));
    around.sort((a, b) => a.angle - b.angle);
    addFan(around.map(({ blend }) => count + onSurface.length + onCut.push(blend) - 1));
  }

  /** @type {(own: Float32Array, width: number, cut: (blend: Blend, k: number) => number) => Float32Array} */
  const extended = (own, width, cut) => {
    const all = new Float32Array(width * (count + onSurface.length + onCut.length));
    let next = own.length;
    all.set(own);
    for (const blend of onSurface) for (let k = 0; k < width; k++) all[next++] = mixed(own, width, blend, k);
    for (const blend of onCut) for (let k = 0; k < width; k++) all[next++] = cut(blend, k);
    return all;
  };
  /** @type {(own: Uint32Array, cut: (vertex: number) => number) => Uint32Array} */
  const inherited = (own, cut) => {
    const all = new Uint32Array(count + onSurface.length + onCut.length);
    all.set(own);
    onSurface.forEach(([from], i) => (all[count + i] = own[from]));
    onCut.forEach(([from], i) => (all[count + onSurface.length + i] = cut(from)));
    return all;
  };
  return {
    ...whole,
    positions: extended(whole.positions, 3, (blend, k) => mixed(inside.positions, 3, blend, k)),
    normals: extended(whole.normals, 3, (_, k) => side * Number(k === axis)),
    vertexToFace: inherited(whole.vertexToFace, () => 0),
    vertexToSolid: inherited(whole.vertexToSolid, (vertex) => inside.vertexToSolid[vertex]),
    triangles: new Uint32Array(triangles),
    lines: new Uint32Array(lines),
    column(index) {
      const values = inside.column(index);
      return extended(whole.column(index), 1, (blend) => (values ? mixed(values, 1, blend, 0) : NaN));
    },
  };
}

/** The controls of the section plane. */
class Section {
  /**
   * @param {Viewer} viewer
   * @param {(settled: boolean) => void} changed Called once the viewer has the new scene, also while the plane moves.
   */
  constructor(viewer, changed) {
    this.viewer = viewer;
    this.changed = changed;
    element("cutting").hidden = viewer.whole.dimension === 2;
    if (!viewer.whole.inside) {
      menu("section").disabled = true;
      menu("section").title = "The grid is too fine for this page to hold its inside. Open volume.vtu in ParaView.";
    }
    menu("section").addEventListener("change", () => {
      press("flip", viewer.camera.back[Number(menu("section").value)] < 0);
      this.cut(true);
    });
    input("depth").addEventListener("input", () => this.cut(false));
    input("depth").addEventListener("change", () => this.cut(true));
    toggle("flip", () => this.cut(true));
    this.showControls(false);
  }

  /** @param {boolean} shown */
  showControls(shown) {
    for (const id of ["depth", "flip", "depth-label"]) element(id).hidden = !shown;
  }

  /** @param {boolean} settled */
  cut(settled) {
    const { viewer } = this;
    const { whole } = viewer;
    const inside = menu("section").value === "" ? null : whole.inside;
    const axis = Number(menu("section").value);
    const [low, high] = extremesOf(whole.positions.filter((_, index) => index % 3 === axis));
    const level = low + input("depth").valueAsNumber * (high - low);
    const side = pressed("flip") ? -1 : 1;
    const place = Number((level + whole.origin[axis]).toFixed(decimalsFor(whole.radius)));
    this.showControls(inside !== null);
    element("depth-label").textContent = inside ? `${"xyz"[axis]} = ${place}` : "";
    viewer.beyond = inside && ((point) => side * (point[axis] - level) - 1e-3 * whole.radius);
    viewer.load(inside ? sectioned(whole, inside, { axis, level, side }) : whole);
    this.changed(settled);
  }
}
