// The report: fields, deformation and labels.

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} unit
 * @property {number} column Its first column in the scene.
 * @property {string[]} components Their names; none for a scalar.
 * @property {boolean} vector
 * @property {boolean} mode
 * @property {boolean} singular
 * @property {number | null} motion The first column of the displacement to show it on.
 */

/** @typedef {{text: string, at: Vec, field: string | null}} Pin A label, for one field or for all. */

/** @typedef {{fields: Field[], first: string, entries: Entry[], pins: Pin[], singularEdges: Vec[][]}} ReportFacts */

/** The deformed shape, and its controls. */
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

  /** @param {Field | undefined} field */
  follow(field) {
    const { columns, radius } = this.viewer.scene;
    const column = field?.motion ?? null;
    element("deformation").hidden = column === null;
    if (column === this.column) return;
    this.column = column;
    this.motion = column === null ? [] : columns.slice(column, column + 3);
    const largest = this.motion.length ? magnitudes(this.motion).reduce((a, b) => Math.max(a, b)) : 0;
    this.usual = largest > 0 ? Number(((0.08 * radius) / largest).toPrecision(2)) : 1;
    element("factor-label").hidden = Boolean(field?.mode);
    press("play", Boolean(field?.mode) && !matchMedia("(prefers-reduced-motion)").matches);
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
    this.motion.forEach((column, k) => column.forEach((value, i) => (positions[3 * i + k] += factor * value)));
    this.viewer.place(positions);
    if (playing) this.frame = requestAnimationFrame(() => this.place());
  }
}

/** @type {(columns: Float32Array[]) => Float32Array} */
const magnitudes = ([x, y, z]) => x.map((_, vertex) => norm([x[vertex], y[vertex], z[vertex]]));

/**
 * Makes the label of a pin, and returns what moves it along with the nearest vertex.
 * @param {Viewer} viewer
 * @param {Pin} pin
 */
function addPin(viewer, pin) {
  const { positions, origin } = viewer.scene;
  const label = Object.assign(document.createElement("div"), { textContent: pin.text });
  // Probes are often put near a peak, so their labels go to the other side.
  label.className = pin.field === null ? "pin probe" : "pin";
  element("pins").append(label);
  const at = moved(pin.at, origin, -1);
  let [nearest, least] = [0, Infinity];
  for (let vertex = 0; vertex < positions.length / 3; vertex++) {
    const distance = norm(moved(triple(positions, vertex), at, -1));
    if (distance < least) [nearest, least] = [vertex, distance];
  }
  const offset = moved(at, triple(positions, nearest), -1);
  const project = () => viewer.camera.project(moved(triple(viewer.positions, nearest), offset, 1));
  let waiting = false;
  const markIfBehind = () => {
    const [x, y, nearness] = project();
    const hit = viewer.pick(x, y);
    const cover = hit ? viewer.camera.project(vectorAt(hit, viewer.positions))[2] - nearness : 0;
    label.classList.toggle("behind", cover > 0.01 * viewer.scene.radius);
    waiting = false;
  };
  return () => {
    const [x, y] = project();
    label.hidden = !pressed("marks") || (pin.field !== null && pin.field !== menu("field").value);
    Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
    if (waiting || label.hidden) return;
    // Picking is too slow for every frame.
    waiting = true;
    setTimeout(markIfBehind, 250);
  };
}

/**
 * @param {Scene} scene
 * @param {ReportFacts} facts
 */
function startReport(scene, { fields, first, entries, pins, singularEdges }) {
  document.body.classList.add("report");
  const viewer = new Viewer(scene);
  const [legend, deformation] = [new Legend(viewer), new Deformation(viewer)];
  const current = () => fields.find((field) => field.name === menu("field").value);

  /** @param {number[]} highlighted */
  const paint = (highlighted) => {
    const tints = new Map();
    for (const { faces, color } of current() && scene.dimension === 3 ? [] : entries) {
      for (const face of faces) tints.set(face, scene.dimension === 2 ? [...channels(color), 255] : paled(color));
    }
    for (const face of highlighted) tints.set(face, [255, 64, 200, 255]);
    viewer.paint(tints, !current());
  };
  const showComponent = () => {
    const field = current();
    viewer.describe = () => "";
    if (!field) return;
    const index = Number(menu("component").value || 0);
    const columns = scene.columns.slice(field.column);
    const values = index < 0 ? magnitudes(columns) : columns[index];
    const title = `${field.label} ${field.components[index] ?? ""}`.trim();
    legend.show(values, title, field.unit, field.singular);
    viewer.describe = (hit) => `${title}: ${brief(interpolate(hit, (vertex) => values[vertex]))} ${field.unit}`.trim();
  };
  const showField = () => {
    const field = current();
    const options = (field?.components ?? []).map((name, index) => new Option(name, String(index)));
    menu("component").replaceChildren(...(field?.vector ? [new Option("magnitude", "-1")] : []), ...options);
    menu("component").hidden = options.length === 0;
    element("legend").hidden = !field;
    for (const row of elements("[data-field]")) row.classList.toggle("chosen", row.dataset.field === field?.name);
    deformation.follow(field);
    showComponent();
    paint([]);
  };

  menu("field").append(...fields.map(({ label, name }) => new Option(label, name)));
  if (entries.length > 0) menu("field").append(new Option("Supports and loads", ""));
  menu("field").value = first;
  menu("field").addEventListener("change", showField);
  menu("component").addEventListener("change", showComponent);
  for (const row of elements("[data-field]")) {
    row.addEventListener("click", () => {
      menu("field").value = row.dataset.field ?? "";
      showField();
    });
  }
  for (const row of elements("[data-faces]")) {
    row.addEventListener("pointerenter", () => paint(JSON.parse(row.dataset.faces ?? "[]")));
    row.addEventListener("pointerleave", () => paint([]));
  }
  const marks = entries.flatMap((entry) => spreadMarks(scene, entry));
  const singular = singularSegments(scene, singularEdges);
  document.body.dataset.singularSegments = String(singular.length);
  const labels = pins.map((pin) => addPin(viewer, pin));
  viewer.beforeDraw = () => {
    drawMarks(viewer, marks, singular);
    for (const place of labels) place();
  };
  toggle("marks", () => viewer.redraw());
  showField();
  viewer.fit();
}

openScene(startReport);
