// Cones on supports, arrows on loads, and tubes along singular edges.

/**
 * A boundary entry.
 * @typedef {object} Entry
 * @property {number[]} faces
 * @property {string} color
 * @property {boolean} support
 * @property {Vec | null} direction Of a load that has one, or the one axis that a support holds.
 * @property {boolean} outward Whether a load along the normal leaves the part.
 */

/** @typedef {{entry: Entry, at: Hit}} Mark */

/**
 * Spreads marks evenly over the faces of an entry, each as far as can be from those before it.
 * @param {Scene} scene
 * @param {Entry} entry
 * @returns {Mark[]}
 */
function spreadMarks(scene, entry) {
  const [cells, corners] = scene.dimension === 2 ? [scene.lines, 2] : [scene.triangles, 3];
  const faces = new Set(entry.faces);
  const weights = Array(corners).fill(1 / corners);
  const sites = [];
  for (let i = 0; i < cells.length; i += corners) {
    const face = scene.vertexToFace[cells[i]];
    if (!faces.has(face)) continue;
    const at = { vertices: [...cells.subarray(i, i + corners)], weights, face };
    sites.push({ at, point: vectorAt(at, scene.positions), room: Infinity });
  }
  const marks = [];
  while (sites.length > 0 && marks.length < 48) {
    const next = sites.reduce((best, site) => (site.room > best.room ? site : best));
    if (next.room < (marks.length < 6 ? 0.05 : 0.14) * scene.radius) break;
    marks.push({ entry, at: next.at });
    for (const site of sites) site.room = Math.min(site.room, norm(moved(site.point, next.point, -1)));
  }
  return marks;
}

/**
 * The shape of a mark, as a profile of (distance along an axis, radius) to be turned about it.
 * @param {Entry} entry
 * @param {Vec} normal
 * @returns {{axis: Vec, profile: number[][]}}
 */
function markShape({ support, direction, outward }, normal) {
  const along = direction ? unit(direction) : scaled(normal, outward ? 1 : -1);
  // A mark must stay outside the material, so an arrow that points into it ends there, and any other starts there.
  const entering = dot(along, normal) < -0.1;
  const axis = entering ? scaled(along, -1) : along;
  if (support) return { axis, profile: [[0, 0], [0.42, 0.2], [0.42, 0]] };
  const arrow = [[0, 0], [0.36, 0.14], [0.36, 0.04], [1.1, 0.04], [1.1, 0]];
  return { axis, profile: entering ? arrow : arrow.map(([distance, radius]) => [1.1 - distance, radius]) };
}

/** The color of a singular edge. */
const SINGULAR = "#111111";

/**
 * Finds the vertices of the CAD edges that lie on singular ones, so that their marks move with the part.
 * @param {Scene} scene
 * @param {Vec[][]} edges The points along each singular edge.
 * @returns {number[][]} The two vertices of each segment. They are the same at a corner of a sheet.
 */
function singularSegments({ lines, positions, origin, radius, dimension }, edges) {
  const reach = 2e-3 * radius;
  const paths = edges.map((edge) => {
    const points = edge.map((point) => moved(point, origin, -1));
    /** @type {(pick: (...all: number[]) => number) => Vec} */
    const side = (pick) => [0, 1, 2].map((k) => pick(...points.map((point) => point[k])));
    return { points, low: side(Math.min), high: side(Math.max) };
  });
  /** @type {(point: Vec, from: Vec, to: Vec) => boolean} */
  const isBeside = (point, from, to) => {
    const span = moved(to, from, -1);
    const share = Math.min(1, Math.max(0, dot(moved(point, from, -1), span) / (dot(span, span) || 1)));
    return norm(moved(point, moved(from, span, share), -1)) < reach;
  };
  const isSingular = (/** @type {Vec} */ point) =>
    paths.some(
      ({ points, low, high }) =>
        point.every((value, k) => value > low[k] - reach && value < high[k] + reach) &&
        points.some((to, index) => index > 0 && isBeside(point, points[index - 1], to)),
    );
  const segments = [];
  for (let i = 0; i < lines.length; i += 2) {
    const ends = [lines[i], lines[i + 1]];
    const [from, to] = ends.map((vertex) => triple(positions, vertex));
    const on = ends.filter((vertex) => isSingular(triple(positions, vertex)));
    if (dimension === 2) segments.push(...on.map((vertex) => [vertex, vertex]));
    else if (on.length === 2 && isSingular(scaled(moved(from, to, 1), 0.5))) segments.push(ends);
  }
  return segments;
}

/**
 * Puts the marks on the part as it is shown now.
 * @param {Viewer} viewer
 * @param {Mark[]} marks
 * @param {number[][]} singular The segments of singular edges, which are drawn as tubes.
 */
function drawMarks({ scene, positions, camera, renderer }, marks, singular) {
  const SIDES = 10;
  const size = 0.1 * camera.reach();
  const [points, normals, tints, triangles] = /** @type {number[][]} */ ([[], [], [], []]);
  const shapes = marks.map(({ entry, at }) => ({
    ...markShape(entry, unit(vectorAt(at, scene.normals))),
    base: vectorAt(at, positions),
    color: entry.color,
  }));
  for (const ends of singular) {
    const [base, end] = ends.map((vertex) => triple(positions, vertex));
    const span = moved(end, base, -1);
    const isDot = norm(span) === 0;
    const profile = isDot ? [[0.05, 0.1], [0.1, 0]] : [[0, 0.04], [norm(span) / size, 0.04]];
    shapes.push({ axis: isDot ? [0, 0, 1] : unit(span), profile, base, color: SINGULAR });
  }
  for (const { axis, profile, base, color } of shapes) {
    const tint = [...channels(color), 255];
    const first = unit(cross(axis, Math.abs(axis[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
    const second = cross(axis, first);
    for (let step = 1; step < profile.length; step++) {
      const [from, to] = [profile[step - 1], profile[step]];
      const start = points.length / 3;
      for (let side = 0; side < SIDES; side++) {
        const angle = (2 * Math.PI * side) / SIDES;
        const radial = moved(scaled(first, Math.cos(angle)), second, Math.sin(angle));
        for (const [distance, radius] of [from, to]) {
          points.push(...moved(moved(base, axis, size * distance), radial, size * radius));
          normals.push(...unit(moved(scaled(radial, to[0] - from[0]), axis, from[1] - to[1])));
          tints.push(...tint);
        }
        const [here, next] = [start + 2 * side, start + 2 * ((side + 1) % SIDES)];
        triangles.push(here, next, here + 1, here + 1, next, next + 1);
      }
    }
  }
  renderer.marks.set("position", 3, new Float32Array(points));
  renderer.marks.set("normal", 3, new Float32Array(normals));
  renderer.marks.set("tint", 4, new Uint8Array(tints));
  renderer.marks.setTriangles(new Uint32Array(triangles));
}
