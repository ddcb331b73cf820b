// The data that the page carries. scene.rs writes it.

/** @typedef {(index: number) => Float32Array | undefined} Columns One component of a field at each vertex. */

/**
 * The material in hexahedra.
 * @typedef {{positions: Float32Array, vertexToSolid: Uint32Array, cells: Uint32Array, column: Columns}} Inside
 */

/**
 * Where two bodies meet. Its cells are triangles, or on a sheet lines.
 * @typedef {{solids: number[], kind: string, positions: Float32Array, cells: Uint32Array}} Patch
 */

/**
 * @typedef {object} Scene
 * @property {number} dimension
 * @property {Vec} origin What was subtracted from the positions, so that single precision is enough.
 * @property {number} radius Of a ball about the origin that holds the part.
 * @property {string[]} faces A description of each face, by its number less one.
 * @property {string[]} solids The number and name of each body.
 * @property {Float32Array} positions
 * @property {Float32Array} normals
 * @property {Uint32Array} vertexToFace The number of the face, or 0. It is the id, but for the faces of spots.
 * @property {Uint32Array} vertexToSolid
 * @property {Uint32Array} triangles
 * @property {Uint32Array} lines The CAD edges. Those of a sheet have face numbers.
 * @property {(index: number) => Float32Array} column NaN stands for a value that the page does not carry.
 * @property {Inside | null} inside
 * @property {Patch[]} contacts
 */

/** @type {(scene: Scene, face: number | null | undefined) => number | undefined} The body that has a face. */
const solidOfFace = ({ vertexToFace, vertexToSolid }, face) => vertexToSolid[face ? vertexToFace.indexOf(face) : -1];

/** Takes one array after another from the page's bytes. */
class Unpacker {
  /** @param {ArrayBuffer} buffer */
  constructor(buffer) {
    this.bytes = new Uint8Array(buffer);
    this.taken = 0;
  }

  /** @type {(count: number, size: number) => ArrayBuffer} So many numbers of so many bytes. */
  take(count, size) {
    const numbers = new Uint8Array(count * size);
    for (let byte = 0; byte < size; byte++) {
      for (let i = 0; i < count; i++) numbers[i * size + byte] = this.bytes[this.taken++];
    }
    return numbers.buffer;
  }

  /** @param {number} count */
  indices(count) {
    const indices = new Uint32Array(this.take(count, 4));
    for (let i = 1; i < count; i++) indices[i] += indices[i - 1];
    return indices;
  }

  /** @type {(ranges: number[][], count: number) => Columns} Each range has an index, a least value and a step. */
  columns(ranges, count) {
    const packed = new Map();
    for (const [index, low, step] of ranges) {
      const levels = new Uint16Array(this.take(count, 2));
      levels.forEach((change, i) => (levels[i] = (levels[i - 1] ?? 0) + ((change >> 1) ^ -(change & 1))));
      packed.set(index, [levels, low, step]);
    }
    return (index) => {
      const [levels, low, step] = packed.get(index) ?? [];
      return levels && new Float32Array(levels).map((level) => low + level * step);
    };
  }
}

/**
 * Unpacks the scene, and shows it with `start` or says why that cannot be done.
 * @template Extra
 * @param {(scene: Scene, extra: Extra) => void} start
 */
async function openScene(start) {
  try {
    const { counts, columns, inside, contacts, extra, ...facts } = JSON.parse(element("facts").textContent ?? "");
    const text = atob(element("arrays").textContent ?? "");
    const packed = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const arrays = new Unpacker(await new Response(stream).arrayBuffer());
    const scene = {
      ...facts,
      positions: new Float32Array(arrays.take(3 * counts.vertices, 4)),
      normals: new Float32Array(new Int8Array(arrays.take(3 * counts.vertices, 1))).map((part) => part / 127),
      vertexToFace: new Uint32Array(arrays.take(counts.vertices, 4)),
      vertexToSolid: arrays.indices(counts.vertices),
      triangles: arrays.indices(3 * counts.triangles),
      lines: arrays.indices(2 * counts.lines),
      column: arrays.columns(columns, counts.vertices),
      inside: inside && {
        positions: new Float32Array(arrays.take(3 * inside.vertices, 4)),
        vertexToSolid: arrays.indices(inside.vertices),
        cells: arrays.indices(8 * inside.cells),
        column: arrays.columns(inside.columns, inside.vertices),
      },
      contacts: contacts.map((/** @type {Patch & {vertices: number, corners: number}} */ patch) => ({
        ...patch,
        positions: new Float32Array(arrays.take(3 * patch.vertices, 4)),
        cells: arrays.indices(patch.corners),
      })),
    };
    start(scene, extra);
    document.body.dataset.state = "ready";
  } catch (error) {
    element("message").textContent = `The part cannot be shown: ${error instanceof Error ? error.message : error}`;
    element("message").hidden = false;
    document.body.dataset.state = "failed";
  }
}
