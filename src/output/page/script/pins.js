// Labels that move with the part.

/**
 * @typedef {object} PinFacts
 * @property {string} text
 * @property {Vec} at
 * @property {string | null} field The one that it belongs to; none for all.
 * @property {number | null} rank From 0, if it is a hot spot.
 * @property {number | null} [face] The one that it lies on, if that is known.
 */

/**
 * The vertex of a face that a point moves with: the nearest of the body that holds it.
 * @param {Scene} scene
 * @param {Vec} point
 * @param {number | undefined} solid That body, if it is known.
 */
function holdingVertex({ positions, normals, vertexToFace, vertexToSolid, dimension, solids }, point, solid) {
  const nearest = solids.map(() => ({ vertex: 0, distance: Infinity, outside: 0 }));
  for (let vertex = 0; vertex < vertexToFace.length; vertex++) {
    if (dimension === 3 && !vertexToFace[vertex]) continue;
    const arm = moved(point, triple(positions, vertex), -1);
    const [own, distance] = [nearest[vertexToSolid[vertex]], norm(arm)];
    if (distance >= own.distance) continue;
    Object.assign(own, { vertex, distance, outside: dot(arm, triple(normals, vertex)) });
  }
  if (solid !== undefined) return nearest[solid].vertex;
  // Beside a contact the neighbor's face is as near, but the point lies in front of it.
  const remoteness = (/** @type {typeof nearest[0]} */ own) => own.distance + 10 * Math.max(own.outside, 0);
  return nearest.reduce((best, own) => (remoteness(own) < remoteness(best) ? own : best)).vertex;
}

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
    const { whole } = viewer;
    this.at = moved(facts.at, whole.origin, -1);
    this.vertex = holdingVertex(whole, this.at, solidOfFace(whole, facts.face));
    this.offset = moved(this.at, triple(whole.positions, this.vertex), -1);
    this.waiting = false;
  }

  /** Where it is on the deformed or exploded part. */
  point() {
    return moved(triple(this.viewer.positions, this.vertex), this.offset, 1);
  }

  /** @param {boolean} wanted */
  place(wanted) {
    const { viewer, label } = this;
    const [x, y] = viewer.camera.project(this.point());
    label.hidden = !wanted || !pressed("marks") || viewer.isCutAway(this.at) || !viewer.shows(this.vertex);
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
