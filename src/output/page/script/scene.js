// The data that the page carries. scene.rs writes it.

/**
 * @typedef {object} Scene
 * @property {number} dimension
 * @property {Vec} origin What was subtracted from the positions, so that single precision is enough.
 * @property {number} radius Of a ball about the origin that holds the part.
 * @property {string[]} faces A description of each face, by its id less one.
 * @property {Float32Array} positions
 * @property {Float32Array} normals
 * @property {Uint32Array} vertexToFace The id of the face, or 0.
 * @property {Uint32Array} triangles
 * @property {Uint32Array} lines The CAD edges. Those of a sheet have face ids.
 * @property {Float32Array[]} columns One array of values at the vertices for each component of each field.
 */

/**
 * Unpacks the scene, and shows it with `start` or says why that cannot be done.
 * @template Extra
 * @param {(scene: Scene, extra: Extra) => void} start
 */
async function openScene(start) {
  try {
    const { counts, extra, ...facts } = JSON.parse(element("facts").textContent ?? "");
    const text = atob(element("arrays").textContent ?? "");
    const packed = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const buffer = await new Response(stream).arrayBuffer();
    let taken = 0;
    const take = (/** @type {number} */ words) => buffer.slice(taken, (taken += 4 * words));
    const scene = {
      ...facts,
      positions: new Float32Array(take(3 * counts.vertices)),
      normals: new Float32Array(take(3 * counts.vertices)),
      vertexToFace: new Uint32Array(take(counts.vertices)),
      triangles: new Uint32Array(take(3 * counts.triangles)),
      lines: new Uint32Array(take(2 * counts.lines)),
      columns: Array.from({ length: counts.columns }, () => new Float32Array(take(counts.vertices))),
    };
    start(scene, extra);
    document.body.dataset.state = "ready";
  } catch (error) {
    element("message").textContent = `The part cannot be shown: ${error instanceof Error ? error.message : error}`;
    element("message").hidden = false;
    document.body.dataset.state = "failed";
  }
}
