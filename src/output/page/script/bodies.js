// The controls that hide, isolate and explode bodies.

/** They are in the toolbar, and in the table of bodies of each load case. */
class Bodies {
  /**
   * @param {Viewer} viewer
   * @param {() => void} changed Called once the viewer shows other bodies.
   */
  constructor(viewer, changed) {
    this.viewer = viewer;
    this.changed = changed;
    /** @type {Vec[] | null} The offsets at the end of the slider, once it has been moved. */
    this.exploded = null;
    this.rows = elements("[data-solid]").map((row) => ({
      row,
      solid: Number(row.dataset.solid),
      box: /** @type {HTMLInputElement} */ (row.querySelector("input")),
      button: /** @type {HTMLElement} */ (row.querySelector("button")),
    }));
    for (const { row, solid, box, button } of this.rows) {
      box.addEventListener("change", () => this.setShown(solid, box.checked));
      button.addEventListener("click", () => (this.isAlone(solid) ? this.showAll() : this.isolate([solid])));
      // Only the name does this, so that a body shows its field once the pointer has isolated it.
      const name = row.children[1];
      name.addEventListener("pointerenter", () => viewer.highlight(solid));
      name.addEventListener("pointerleave", () => viewer.highlight(null));
    }
    for (const button of elements(".show-all")) button.addEventListener("click", () => this.showAll());
    element("exploding").hidden = viewer.shown.length < 2;
    input("explode").addEventListener("input", () => this.explode(input("explode").valueAsNumber));
  }

  /** @param {number} solid */
  isAlone(solid) {
    return this.viewer.shown.every((shown, other) => shown === (other === solid));
  }

  /** @type {(solid: number, wanted: boolean) => void} */
  setShown(solid, wanted) {
    this.show(this.viewer.shown.map((shown, other) => (other === solid ? wanted : shown)));
  }

  /** @param {number[]} solids */
  isolate(solids) {
    this.show(this.viewer.shown.map((_, solid) => solids.includes(solid)));
    this.viewer.fit();
  }

  showAll() {
    this.isolate([...this.viewer.shown.keys()]);
  }

  /** @param {boolean[]} shown */
  show(shown) {
    this.viewer.showBodies(shown);
    for (const { row, solid, box, button } of this.rows) {
      box.checked = shown[solid];
      row.classList.toggle("faint", !shown[solid]);
      button.setAttribute("aria-pressed", String(this.isAlone(solid)));
    }
    this.changed();
  }

  /** @param {number} share From 0 to 1. */
  explode(share) {
    const { viewer } = this;
    this.exploded ??= explodedOffsets(viewer.whole);
    viewer.offsets = share > 0 ? this.exploded.map((offset) => scaled(offset, share)) : null;
    viewer.place(viewer.assembled);
    if (viewer.fitted) viewer.fit();
  }

  /** What a printed picture would not tell otherwise. */
  remarks() {
    const { shown, offsets } = this.viewer;
    const count = shown.filter(Boolean).length;
    return [count < shown.length && `${count} of ${shown.length} bodies`, offsets && "exploded"];
  }
}
