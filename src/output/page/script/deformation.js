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
   * @param {number | null} column The first of a displacement.
   * @param {boolean} mode
   */
  follow(column, mode) {
    const { scene } = this.viewer;
    element("deformation").hidden = column === null;
    this.motion = column === null ? [] : [0, 1, 2].map((k) => scene.column(column + k));
    if (column === this.column) return this.place();
    this.column = column;
    const largest = this.motion.length ? extremesOf(magnitudes(this.motion))[1] : 0;
    this.usual = largest > 0 ? Number(((0.08 * scene.radius) / largest).toPrecision(2)) : 1;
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
