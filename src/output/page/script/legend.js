// The color scale.

class Legend {
  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    /** @type {Float32Array} */
    this.values = new Float32Array();
    /** The least and the greatest value. */
    this.extremes = [0, 1];
    /** The values at the ends of the scale. */
    this.range = [0, 1];
    /** The range that an emptied box returns to. */
    this.usual = [0, 1];
    this.singular = false;
    ["low", "high"].forEach((id, end) =>
      input(id).addEventListener("change", () => {
        const typed = input(id).valueAsNumber;
        const wanted = [...this.range];
        wanted[end] = Number.isFinite(typed) ? typed : this.usual[end];
        if (wanted[0] < wanted[1]) this.range = wanted;
        this.update();
      }),
    );
    toggle("bands", () => this.update());
  }

  /**
   * Sets the scale to the range of the bodies that are shown.
   * @param {Float32Array} values
   * @param {string} title
   * @param {string} unitName
   * @param {boolean} singular Whether the extremes keep growing under refinement, and so must not set the scale.
   * @param {Float32Array[]} overTime The values at all times, which share the scale.
   */
  show(values, title, unitName, singular, overTime) {
    this.values = values;
    this.singular = singular;
    const ranges = overTime.map((own) => {
      const seen = own.map((value, vertex) => (this.viewer.shows(vertex) ? value : NaN));
      const isEmpty = seen.every(Number.isNaN);
      const extremes = extremesOf(isEmpty ? own : seen);
      return [extremes, singular && !isEmpty ? bulkRange(this.viewer.scene, seen) : extremes];
    });
    const ends = [0, 1].map((which) => new Float32Array(ranges.flatMap((own) => own[which])));
    [this.extremes, this.usual] = ends.map((own) => extremesOf(own));
    this.range = this.usual;
    element("legend-title").textContent = title;
    element("legend-unit").textContent = unitName;
    this.update();
  }

  update() {
    const [low, high] = this.range;
    const size = Math.max(Math.abs(low), Math.abs(high));
    // Single precision makes noise of a field that is constant.
    const span = high - low > 1e-6 * size ? high - low : 0;
    const share = (/** @type {number} */ value) => (span ? Math.max((value - low) / span, -1) : 0.5);
    // The shader leaves a value under -1.5 gray.
    this.viewer.renderer.surface.set("value", 1, this.values.map((value) => (Number.isNaN(value) ? -2 : share(value))));
    const digits = span ? Math.max(4, 3 + Math.ceil(Math.log10(size / span))) : 4;
    const tick = (/** @type {number} */ value) => brief(Math.abs(value) < 2e-5 * span ? 0 : value, digits);
    input("low").value = tick(low);
    input("high").value = tick(high);
    elements("#legend-ticks span").forEach((label, i) => (label.textContent = tick(high - (span * (i + 1)) / 4)));
    element("legend-bar").style.background = `linear-gradient(to top, ${pressed("bands") ? bandStops() : SPECTRUM})`;
    const cut = low > this.extremes[0] || high < this.extremes[1];
    const whole = `Values run from ${this.extremes.map(tick).join(" to ")}.`;
    element("legend-note").textContent = cut ? `${this.singular ? "The singular peak is cut off. " : ""}${whole}` : "";
    this.viewer.redraw();
  }
}

/** The stops of a CSS gradient in the bands that the shader draws. */
function bandStops() {
  return Array.from({ length: BANDS }, (_, band) => {
    const level = ((band + 0.5) / BANDS) * (SPECTRUM.length - 1);
    const [below, above] = [0, 1].map((step) => channels(SPECTRUM[Math.floor(level) + step]));
    const color = moved(scaled(below, 1 - (level % 1)), above, level % 1);
    return `rgb(${color}) ${(100 * band) / BANDS}% ${(100 * (band + 1)) / BANDS}%`;
  });
}

/**
 * The range that leaves out the most extreme 0.2% of the area at either end.
 * @param {Scene} scene
 * @param {Float32Array} values
 */
function bulkRange({ triangles, positions }, values) {
  const areas = new Float64Array(values.length);
  for (let i = 0; i < triangles.length / 3; i++) {
    const [a, b, c] = triple(triangles, i).map((vertex) => triple(positions, vertex));
    const area = norm(cross(moved(b, a, -1), moved(c, a, -1)));
    for (const vertex of triple(triangles, i)) areas[vertex] += area;
  }
  const allowed = 0.002 * areas.reduce((a, b) => a + b);
  const ascending = Uint32Array.from(values.keys()).filter((vertex) => !Number.isNaN(values[vertex]));
  ascending.sort((a, b) => values[a] - values[b]);
  return [ascending, ascending.slice().reverse()].map((order) => {
    let passed = 0;
    return values[order.find((vertex) => (passed += areas[vertex]) > allowed) ?? order[0]];
  });
}
