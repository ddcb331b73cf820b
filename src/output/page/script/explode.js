// Where the bodies go in an exploded view.

/**
 * @typedef {object} BodyBox
 * @property {number} solid
 * @property {Vec} middle
 * @property {Vec} half Half of each side.
 * @property {Vec} slant For each axis, the share of the surface that is neither along it nor square to it. A pin or a
 *   sleeve has none for its own axis.
 */

/** The gap between exploded boxes, as a share of the diagonal of the smaller. Plates show their faces through it. */
const EXPLODED_GAP = 0.2;

/** How many times further a body that is all slant would rather go along another axis. */
const SLANT_COST = 30;

/** The furthest that a body goes, in radii of the part. The camera's depth has room for it. */
const FURTHEST = 5;

/**
 * The box of each body that has a surface.
 * @param {Scene} scene
 * @returns {BodyBox[]}
 */
function bodyBoxes({ solids, triangles, positions, vertexToSolid }) {
  const sums = solids.map(() => ({
    low: [Infinity, Infinity, Infinity],
    high: [-Infinity, -Infinity, -Infinity],
    slanted: [0, 0, 0],
    area: 0,
  }));
  for (let i = 0; i < triangles.length / 3; i++) {
    const sum = sums[vertexToSolid[triangles[3 * i]]];
    const [a, b, c] = triple(triangles, i).map((vertex) => triple(positions, vertex));
    const normal = cross(moved(b, a, -1), moved(c, a, -1));
    const area = norm(normal);
    sum.area += area;
    for (let k = 0; k < 3; k++) {
      sum.low[k] = Math.min(sum.low[k], a[k], b[k], c[k]);
      sum.high[k] = Math.max(sum.high[k], a[k], b[k], c[k]);
      if (Math.abs(normal[k]) > 0.15 * area && Math.abs(normal[k]) < 0.99 * area) sum.slanted[k] += area;
    }
  }
  return sums.flatMap(({ low, high, slanted, area }, solid) => {
    const half = scaled(moved(high, low, -1), 0.5);
    return area > 0 ? [{ solid, middle: moved(low, half, 1), half, slant: scaled(slanted, 1 / area) }] : [];
  });
}

/**
 * How far a box must go along an axis, on one side, to be clear of others.
 * @param {BodyBox} box
 * @param {BodyBox[]} others
 * @param {number} axis
 * @param {number} side 1 or -1.
 */
function clearance(box, others, axis, side) {
  const blocked = others.flatMap((other) => {
    const apart = moved(other.middle, box.middle, -1);
    const gap = 2 * EXPLODED_GAP * Math.min(norm(box.half), norm(other.half));
    const reach = moved(other.half, box.half, 1).map((length) => length + gap);
    if (apart.some((distance, k) => k !== axis && Math.abs(distance) > reach[k])) return [];
    return [[side * apart[axis] - reach[axis], side * apart[axis] + reach[axis]]];
  });
  blocked.sort((a, b) => a[0] - b[0]);
  return blocked.reduce((distance, [from, to]) => (from < distance ? Math.max(distance, to) : distance), 0);
}

/**
 * The offset of each body in the fully exploded view.
 *
 * Each goes twice as far from the common center. That does not part concentric bodies, and hardly parts thin layers.
 * So, from the inside out, each then slides outward along an axis until its box is clear of those before it.
 * @param {Scene} scene
 * @returns {Vec[]}
 */
function explodedOffsets(scene) {
  const offsets = scene.solids.map(() => [0, 0, 0]);
  // Rounding must not choose the order or the side of concentric bodies.
  const slack = 2e-3 * scene.radius;
  const ring = (/** @type {BodyBox} */ box) => Math.round(norm(box.middle) / (5 * slack));
  const boxes = bodyBoxes(scene).sort((a, b) => ring(a) - ring(b) || norm(b.half) - norm(a.half));
  /** @type {BodyBox[]} */
  const placed = [];
  for (const { middle, ...rest } of boxes) {
    const box = { ...rest, middle: scaled(middle, 2) };
    const ways = middle.slice(0, scene.dimension).map((coordinate, axis) => {
      const side = coordinate < -slack ? -1 : 1;
      const distance = clearance(box, placed, axis, side);
      return { axis, step: side * distance, cost: distance * (1 + SLANT_COST * box.slant[axis]) };
    });
    const { axis, step } = ways.reduce((best, way) => (way.cost < best.cost ? way : best));
    box.middle[axis] += step;
    placed.push(box);
    offsets[box.solid] = moved(box.middle, middle, -1);
  }
  const longest = Math.max(...offsets.map(norm));
  return offsets.map((offset) => scaled(offset, Math.min(1, (FURTHEST * scene.radius) / longest)));
}
