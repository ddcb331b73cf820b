// Labels that move with the part.

/**
 * @typedef {object} PinFacts
 * @property {string} text
 * @property {Vec} at
 * @property {string | null} field The one that it belongs to; none for all.
 * @property {number | null} rank From 0, if it is a hot spot.
 */

class Pin {
  /**
   * @param {Viewer} viewer
   * @param {PinFacts} facts
   */
  constructor(viewer, facts) {
    this.viewer = viewer;
    this.facts = facts;
    this.label = Object.assign(document.createElement("div"), { textContent: facts.text, hidden: true });
    // Probes are often put near a peak, so their labels go to the other side.
    this.label.className = facts.field === null ? "pin probe" : "pin";
    element("pins").append(this.label);
    this.at = moved(facts.at, viewer.scene.origin, -1);
    this.vertex = viewer.nearestVertex(this.at);
    this.offset = moved(this.at, triple(viewer.scene.positions, this.vertex), -1);
    this.waiting = false;
  }

  /** Where it is on the deformed part. */
  point() {
    return moved(triple(this.viewer.positions, this.vertex), this.offset, 1);
  }

  /** @param {boolean} wanted */
  place(wanted) {
    const { viewer, label } = this;
    const [x, y] = viewer.camera.project(this.point());
    label.hidden = !wanted || !pressed("marks") || viewer.isCutAway(this.at);
    Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
    if (this.waiting || label.hidden) return;
    // Picking is too slow for every frame.
    this.waiting = true;
    setTimeout(() => {
      this.waiting = false;
      if (label.isConnected) label.classList.toggle("behind", viewer.hides(this.point()));
    }, 250);
  }
}
