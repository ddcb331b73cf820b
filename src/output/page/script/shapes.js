// Solids of revolution, of which all marks are made.

/**
 * @typedef {object} Shape
 * @property {Vec} base
 * @property {Vec} axis A unit vector.
 * @property {number[][]} profile Distances along the axis, each with a radius, in units of the marks' size.
 * @property {string} color
 */

const CONE = [[0, 0], [0.42, 0.2], [0.42, 0]];
const ROLLER = [[0, 0], [0.04, 0.11], [0.15, 0.16], [0.26, 0.11], [0.3, 0]];
const BELLOWS = [[0, 0.04], [0.1, 0.15], [0.2, 0.04], [0.3, 0.15], [0.4, 0.04], [0.5, 0.15], [0.6, 0.04], [0.6, 0]];
const BALL = [0, 1, 2, 3, 4, 5, 6].map((i) => [-0.4 * Math.cos(i * 0.5236), 0.4 * Math.sin(i * 0.5236)]);
/** It points at its base. */
const ARROW = [[0, 0], [0.36, 0.14], [0.36, 0.04], [1.1, 0.04], [1.1, 0]];
/** It points away from its base, with the two heads that stand for a turn by the right-hand rule. */
const TURN = [[0, 0.05], [1.5, 0.05], [1.5, 0.2], [1.9, 0.05], [1.9, 0.2], [2.4, 0]];

/** @type {(profile: number[][], factor: number) => number[][]} */
const enlarged = (profile, factor) => profile.map((point) => point.map((length) => factor * length));

/** @type {(length: number, radius: number) => number[][]} */
const rod = (length, radius) => [[0, radius], [length, radius]];

/**
 * An arrow that stays outside the material: one that points into it ends there, and any other starts there.
 * @param {Vec} along
 * @param {Vec} normal
 * @param {number} factor
 */
function arrowOn(along, normal, factor) {
  const entering = dot(along, normal) < -0.1;
  const profile = entering ? ARROW : ARROW.map(([distance, radius]) => [1.1 - distance, radius]);
  return { axis: entering ? scaled(along, -1) : along, profile: enlarged(profile, factor) };
}

/**
 * @param {Layer} layer
 * @param {Shape[]} shapes
 * @param {number} size
 */
function drawShapes(layer, shapes, size) {
  const SIDES = 10;
  const [points, normals, tints, triangles] = /** @type {number[][]} */ ([[], [], [], []]);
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
  layer.set("position", 3, new Float32Array(points));
  layer.set("normal", 3, new Float32Array(normals));
  layer.set("tint", 4, new Uint8Array(tints));
  layer.setTriangles(new Uint32Array(triangles));
}
