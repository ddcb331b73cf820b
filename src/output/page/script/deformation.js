// The deformed shape.

/** It and its controls. */
class Deformation {
  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    /** @type {Float32Array[]} */
    this.motion = [];
    /** @type {number | null | undefined} */
    this.column = undefined;
    /** The factor that makes the largest displacement easy to see. */
    this.usual = 1;
    this.factor = 0;
    this.frame = 0;
    input("slider").addEventListener("input", () => this.scale(input("slider").valueAsNumber * this.usual));
    input("factor").addEventListener("change", () => this.scale(input("factor").valueAsNumber || 0));
    toggle("play", () => this.place());
  }

  /**
   * @param {number[]} columns The first of a displacement at each time, which all share one scale; none for no shape.
   * @param {number} present The index of the one to show.
   * @param {boolean} mode
   */
  follow(columns, present, mode) {
    const motionAt = (/** @type {number} */ column) => [0, 1, 2].map((k) => this.viewer.scene.column(column + k));
    const first = columns[0] ?? null;
    element("deformation").hidden = first === null;
    this.motion = first === null ? [] : motionAt(columns[present]);
    if (first === this.column) return this.place();
    this.column = first;
    const largest = Math.max(0, ...columns.map((column) => extremesOf(magnitudes(motionAt(column)))[1]));
    this.usual = largest > 0 ? Number(((0.08 * this.viewer.scene.radius) / largest).toPrecision(2)) : 1;
    element("factor-label").hidden = mode;
    press("play", mode && !matchMedia("(prefers-reduced-motion)").matches);
    this.scale(this.usual);
  }

  /** @param {number} factor */
  scale(factor) {
    this.factor = factor;
    input("slider").value = String(factor / this.usual);
    input("factor").value = brief(factor, 3);
    this.place();
  }

  place() {
    cancelAnimationFrame(this.frame);
    const playing = pressed("play");
    const factor = this.factor * (playing ? Math.sin(performance.now() / 250) : 1);
    const positions = this.viewer.scene.positions.slice();
    this.motion.forEach((column, k) => column.forEach((part, i) => (positions[3 * i + k] += factor * (part || 0))));
    this.viewer.place(positions);
    if (playing) this.frame = requestAnimationFrame(() => this.place());
  }
}

/** @type {(columns: Float32Array[]) => Float32Array} */
const magnitudes = ([x, y, z]) => x.map((_, vertex) => norm([x[vertex], y[vertex], z[vertex]]));
