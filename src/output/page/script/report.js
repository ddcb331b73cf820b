// The report: load cases, fields and printing.

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} label
 * @property {string} unit
 * @property {number} column Its first column.
 * @property {boolean} layered Whether its columns count from those of the layer.
 * @property {string[]} components Their names; none for a scalar.
 * @property {boolean} vector
 * @property {boolean} mode
 * @property {boolean} stress Whether it has no limit at a singular edge.
 * @property {number | null} motion The first column of the displacement to show it on.
 */

/**
 * A load case, or the envelope of all.
 * @typedef {object} CaseLayer
 * @property {string} name
 * @property {number | null} case
 * @property {number} column Its first column in the scene.
 * @property {number | null} time The end, if it is over time.
 * @property {Stop[]} earlier
 * @property {boolean} singular Whether the highest stress is that of a singular edge.
 * @property {PinFacts[]} pins
 * @property {SingularEdge[]} singularEdges
 */

/** @typedef {{fields: Field[], first: string, layers: CaseLayer[], worst: number, marks: MarkFacts[]}} ReportFacts */

class CaseReport {
  /**
   * @param {Scene} scene
   * @param {ReportFacts} facts
   */
  constructor(scene, facts) {
    this.facts = facts;
    this.viewer = new Viewer(scene);
    this.legend = new Legend(this.viewer);
    this.deformation = new Deformation(this.viewer);
    this.marks = new Marks(this.viewer, facts.marks);
    this.section = new Section(this.viewer, (settled) => this.showField(!settled));
    this.bodies = new Bodies(this.viewer, () => this.showField(false));
    this.contacts = new Contacts(this.viewer, this.bodies, false);
    this.timeline = new Timeline(() => this.showTime());
    /** @type {Pin[]} */
    this.pins = [];
    /** The rank of the hot spot that was last flown to. */
    this.visited = 0;
    this.viewer.beforeDraw = () => {
      this.marks.draw();
      this.contacts.draw();
      for (const pin of this.pins) {
        const { field, rank } = pin.facts;
        pin.place((field === null || field === menu("field").value) && (!rank || rank === this.visited));
      }
      this.writeCaption();
    };
    this.listen();
    this.showLayer();
    this.viewer.fit();
  }

  field() {
    return this.facts.fields.find((field) => field.name === menu("field").value);
  }

  layer() {
    return this.facts.layers[Number(menu("case").value)];
  }

  listen() {
    const { fields, first, layers, worst, marks } = this.facts;
    menu("field").append(...fields.map(({ label, name }) => new Option(label, name)));
    if (marks.length > 0) menu("field").append(new Option("Supports and loads", ""));
    menu("field").value = first;
    menu("case").append(...layers.map(({ name }, index) => new Option(name, String(index))));
    menu("case").value = String(worst);
    menu("case").hidden = layers.length < 2;
    menu("case").addEventListener("change", () => this.showLayer());
    menu("field").addEventListener("change", () => this.chooseField(menu("field").value));
    menu("component").addEventListener("change", () => this.showField(false));
    /** @type {(key: string, act: (value: string) => void) => void} */
    const onRows = (key, act) =>
      elements(`[data-${key}]`).forEach((row) => {
        row.addEventListener("click", () => act(row.dataset[key] ?? ""));
        row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
      });
    onRows("field", (name) => this.chooseField(name));
    onRows("spot", (rank) => this.visit(Number(rank)));
    onRows("layer", (index) => this.chooseLayer(index));
    onRows("time", (time) => this.timeline.choose(this.timeline.nearest(Number(time))));
    document.getElementById("show-peak")?.addEventListener("click", () => {
      this.chooseLayer(String(worst));
      this.visit(0);
    });
    for (const row of elements("[data-faces]")) {
      row.addEventListener("pointerenter", () => this.paint(JSON.parse(row.dataset.faces ?? "[]")));
      row.addEventListener("pointerleave", () => this.paint([]));
    }
    element("print").addEventListener("click", () => print());
    addEventListener("beforeprint", () => this.resizeForPrint(true));
    addEventListener("afterprint", () => this.resizeForPrint(false));
  }

  /** @param {boolean} printing */
  resizeForPrint(printing) {
    document.body.classList.toggle("printing", printing);
    if (this.viewer.fitted) this.viewer.fit();
    else this.viewer.measure();
    this.viewer.draw();
  }

  /** What a printed picture would not tell otherwise. */
  writeCaption() {
    const { factor, column } = this.deformation;
    const isDeformed = column !== null && factor !== 0 && !this.field()?.mode;
    const place = element("depth-label").textContent;
    const parts = [this.layer().name, this.timeline.label()];
    if (isDeformed) parts.push(`deformation × ${brief(factor, 3)}`);
    if (place) parts.push(`cut at ${place}`);
    element("caption").textContent = [...parts, ...this.bodies.remarks()].filter(Boolean).join(" · ");
  }

  /** @param {number} rank */
  visit(rank) {
    // The hot spots are those of the end.
    if (this.timeline.stop() !== this.layer()) this.timeline.choose(this.layer().earlier.length);
    const pin = this.pins.find(({ facts }) => facts.rank === rank);
    if (!pin) return;
    this.visited = rank;
    press("marks", true);
    if (!this.viewer.shows(pin.vertex)) this.bodies.setShown(this.viewer.whole.vertexToSolid[pin.vertex], true);
    if (this.viewer.isCutAway(pin.at)) {
      menu("section").value = "";
      this.section.cut(true);
    }
    if (menu("field").value !== pin.facts.field) this.chooseField(pin.facts.field ?? "");
    flyTo(this.viewer, pin);
  }

  /** @param {string} index */
  chooseLayer(index) {
    menu("case").value = index;
    this.showLayer();
  }

  showPins() {
    for (const pin of this.pins) pin.label.remove();
    this.pins = this.timeline.stop().pins.map((pin) => new Pin(this.viewer, pin));
    this.visited = 0;
  }

  showTime() {
    this.showPins();
    this.showField(true);
  }

  showLayer() {
    const layer = this.layer();
    const detailed = String(layer.case ?? this.facts.worst);
    for (const part of elements("[data-case]")) part.classList.toggle("other", part.dataset.case !== detailed);
    for (const row of elements("[data-layer]")) row.classList.toggle("chosen", row.dataset.layer === `${layer.case}`);
    this.timeline.follow([...layer.earlier, layer]);
    this.showPins();
    this.marks.show(layer.case, layer.singularEdges);
    if (menu("component").options.length > 0) this.showField(false);
    else this.chooseField(menu("field").value);
  }

  /** @param {string} name */
  chooseField(name) {
    menu("field").value = name;
    const field = this.field();
    const options = (field?.components ?? []).map((component, index) => new Option(component, String(index)));
    menu("component").replaceChildren(...(field?.vector ? [new Option("magnitude", "-1")] : []), ...options);
    menu("component").hidden = options.length === 0;
    element("legend").hidden = !field;
    for (const row of elements("[data-field]")) row.classList.toggle("chosen", row.dataset.field === field?.name);
    this.showField(false);
  }

  /** @param {boolean} keepsScale */
  showField(keepsScale) {
    const { viewer, legend } = this;
    const [field, layer] = [this.field(), this.layer()];
    // The envelope takes each point from another case, so it has no shape.
    const motion = layer.case === null ? null : (field?.motion ?? null);
    const { stops } = this.timeline;
    const columns = motion === null ? [] : stops.map((stop) => stop.column + motion);
    this.deformation.follow(columns, stops.indexOf(this.timeline.stop()), Boolean(field?.mode));
    this.paint([]);
    viewer.describe = () => "";
    if (!field) return viewer.renderer.surface.set("value", 1, new Float32Array(viewer.scene.vertexToFace.length));
    const index = Number(menu("component").value || 0);
    const valuesAt = (/** @type {Stop} */ stop) => {
      const first = field.column + (field.layered ? stop.column : 0);
      const column = (/** @type {number} */ k) => viewer.scene.column(first + k);
      return index < 0 ? magnitudes([0, 1, 2].map(column)) : column(index);
    };
    const values = valuesAt(this.timeline.stop());
    const title = `${field.label} ${field.components[index] ?? ""}`.trim();
    legend.values = values;
    const singular = layer.singular && (!viewer.shown.includes(false) || this.marks.showsSingular());
    if (keepsScale) legend.update();
    else legend.show(values, title, field.unit, field.stress && singular, stops.map(valuesAt));
    viewer.describe = (hit) => {
      const value = interpolate(hit, (vertex) => values[vertex]);
      return Number.isNaN(value) ? "" : `${title}: ${brief(value)} ${field.unit}`.trim();
    };
  }

  /** @param {number[]} highlighted */
  paint(highlighted) {
    const tints = this.field() && this.viewer.scene.dimension === 3 ? new Map() : this.marks.tints();
    for (const face of highlighted) tints.set(face, HIGHLIGHT);
    this.viewer.paint(tints, !this.field());
  }
}

openScene((scene, /** @type {ReportFacts} */ facts) => {
  document.body.classList.add("report");
  new CaseReport(scene, facts);
});
