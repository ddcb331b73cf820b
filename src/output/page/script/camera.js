// An orthographic view that turns freely.

class Camera {
  /** @param {number} radius Of a ball about the origin that holds everything. */
  constructor(radius) {
    this.radius = radius;
    this.right = [1, 0, 0];
    this.up = [0, 1, 0];
    /** Towards the viewer. */
    this.back = [0, 0, 1];
    /** The point in the middle of the picture. */
    this.center = [0, 0, 0];
    /** The length that one CSS pixel spans. */
    this.pixel = 1;
    this.width = 1;
    this.height = 1;
  }

  /** @param {Vec} direction Where the viewer stands. */
  lookFrom(direction) {
    this.back = unit(direction);
    this.right = unit(cross(Math.abs(this.back[2]) > 0.99 ? [0, 1, 0] : [0, 0, 1], this.back));
    this.up = cross(this.back, this.right);
  }

  /**
   * Fills the picture with some points.
   * @param {Float32Array} positions
   * @param {number} inset The pixels to leave free on the left.
   */
  fit(positions, inset) {
    const [across, along] = [this.right, this.up].map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (let i = 0; i < positions.length / 3; i++) {
        const coordinate = dot(axis, triple(positions, i));
        low = Math.min(low, coordinate);
        high = Math.max(high, coordinate);
      }
      return { middle: (low + high) / 2, size: high - low };
    });
    this.pixel = 1.22 * Math.max(across.size / (this.width - inset), along.size / this.height);
    this.center = moved(scaled(this.right, across.middle - (inset / 2) * this.pixel), this.up, along.middle);
  }

  /** @type {(x: number, y: number) => void} Turns the part as if dragged by so many pixels. */
  turn(x, y) {
    const [yaw, pitch] = [0.008 * x, 0.008 * y];
    const back = moved(scaled(this.back, Math.cos(yaw)), this.right, -Math.sin(yaw));
    this.right = unit(cross(this.up, back));
    this.back = unit(moved(scaled(back, Math.cos(pitch)), this.up, Math.sin(pitch)));
    this.up = cross(this.back, this.right);
  }

  /** @type {(x: number, y: number) => void} */
  pan(x, y) {
    this.center = moved(moved(this.center, this.right, -x * this.pixel), this.up, y * this.pixel);
  }

  /** @type {(factor: number, x: number, y: number) => void} Magnifies, keeping what is at one pixel in place. */
  zoom(factor, x, y) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.pixel = Math.min(Math.max(this.pixel / factor, 1e-7 * this.radius), 0.1 * this.radius);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  /** @type {(point: Vec) => Vec} The pixel of a point, and its nearness to the viewer. */
  project(point) {
    const arm = moved(point, this.center, -1);
    const [x, y] = [dot(arm, this.right) / this.pixel, dot(arm, this.up) / this.pixel];
    return [this.width / 2 + x, this.height / 2 - y, dot(point, this.back)];
  }

  /** A length that marks are sized by: the part's radius, or less when zoomed in. */
  reach() {
    return Math.min(this.radius, 0.7 * this.pixel * this.height);
  }

  /** The map to clip space, row by row. Its depth leaves room for a deformed or exploded part. */
  matrix() {
    const row = (/** @type {Vec} */ axis) => [...axis, -dot(axis, this.center)];
    return [
      ...row(scaled(this.right, 2 / (this.pixel * this.width))),
      ...row(scaled(this.up, 2 / (this.pixel * this.height))),
      ...[...scaled(this.back, -1 / (8 * this.radius)), 0],
      ...[0, 0, 0, 1],
    ];
  }
}
