// Finding what lies under the pointer.

/**
 * A point of the scene, as a weighted mean of vertices.
 * @typedef {{vertices: number[], weights: number[], face: number}} Hit
 */

/** @type {(hit: Hit, values: (vertex: number) => number) => number} */
const interpolate = (hit, values) => hit.vertices.reduce((sum, vertex, i) => sum + hit.weights[i] * values(vertex), 0);

/** @type {(hit: Hit, array: Float32Array) => Vec} */
const vectorAt = (hit, array) => [0, 1, 2].map((k) => interpolate(hit, (vertex) => array[3 * vertex + k]));

/**
 * The nearest triangle that covers a pixel.
 * @param {Scene} scene
 * @param {Float32Array} screen The projected vertices.
 * @param {number} x
 * @param {number} y
 * @returns {Hit | null}
 */
function pickTriangle({ triangles, vertexToFace }, screen, x, y) {
  let [hit, nearest] = [/** @type {Hit | null} */ (null), -Infinity];
  /** @type {(p: number, q: number) => number} Twice the area between the pixel and two vertices. */
  const area = (p, q) => (screen[3 * p] - x) * (screen[3 * q + 1] - y) - (screen[3 * p + 1] - y) * (screen[3 * q] - x);
  for (let i = 0; i < triangles.length; i += 3) {
    const a = triangles[i];
    const b = triangles[i + 1];
    const c = triangles[i + 2];
    const u = area(b, c);
    const v = area(c, a);
    const w = area(a, b);
    if (u * v < 0 || v * w < 0 || w * u < 0 || Math.abs(u + v + w) < 1e-6) continue;
    const candidate = { vertices: [a, b, c], weights: scaled([u, v, w], 1 / (u + v + w)), face: vertexToFace[a] };
    const nearness = vectorAt(candidate, screen)[2];
    if (nearness > nearest) [hit, nearest] = [candidate, nearness];
  }
  return hit;
}

/**
 * The nearest edge within a few pixels.
 * @param {Scene} scene
 * @param {Float32Array} screen The projected vertices.
 * @param {number} x
 * @param {number} y
 * @returns {Hit | null}
 */
function pickLine({ lines, vertexToFace }, screen, x, y) {
  let [hit, least] = [/** @type {Hit | null} */ (null), 7];
  for (let i = 0; i < lines.length; i += 2) {
    const vertices = [lines[i], lines[i + 1]];
    const [from, to] = vertices.map((vertex) => [screen[3 * vertex] - x, screen[3 * vertex + 1] - y, 0]);
    const along = moved(to, from, -1);
    const share = Math.min(Math.max(-dot(from, along) / (dot(along, along) || 1), 0), 1);
    const distance = norm(moved(from, along, share));
    if (distance >= least) continue;
    [hit, least] = [{ vertices, weights: [1 - share, share], face: vertexToFace[vertices[0]] }, distance];
  }
  return hit;
}
