// Supports, loads and singular edges, drawn on the part.

/**
 * A support or a load. marks.rs describes its properties.
 * @typedef {object} MarkFacts
 * @property {"support" | "pin" | "spring" | "arrows" | "bearing" | "moment" | "mass" | "gravity" | "spin"} kind
 * @property {number[]} faces
 * @property {string} color
 * @property {string | null} name
 * @property {number | null} case
 * @property {Vec | null} direction
 * @property {boolean} outward
 * @property {Vec | null} point
 */

/** @typedef {{facts: MarkFacts, sites: Hit[], label: HTMLElement}} Mark */

/** @typedef {{points: Vec[], face: number}} SingularEdge The points along it, and one of its faces. */

/** @type {(sites: Hit[], array: Float32Array) => Vec} */
const meanAt = (sites, array) =>
  sites.reduce((sum, site) => moved(sum, vectorAt(site, array), 1 / sites.length), [0, 0, 0]);

/**
 * Spreads sites evenly over the faces of an entry, each as far as can be from those before it on its body.
 * @param {Scene} scene
 * @param {MarkFacts} facts
 */
function spreadSites(scene, { faces, kind, direction }) {
  const [cells, corners] = scene.dimension === 2 ? [scene.lines, 2] : [scene.triangles, 3];
  const wanted = new Set(faces);
  const weights = Array(corners).fill(1 / corners);
  const candidates = [];
  for (let i = 0; i < cells.length; i += corners) {
    const face = scene.vertexToFace[cells[i]];
    if (!wanted.has(face)) continue;
    const at = { vertices: [...cells.subarray(i, i + corners)], weights, face };
    if (kind === "bearing" && direction && dot(unit(direction), vectorAt(at, scene.normals)) > -0.3) continue;
    candidates.push({ at, point: vectorAt(at, scene.positions), solid: scene.vertexToSolid[cells[i]], room: Infinity });
  }
  const sites = [];
  while (candidates.length > 0 && sites.length < 48) {
    const next = candidates.reduce((best, own) => (own.room > best.room ? own : best));
    if (next.room < (sites.length < 6 ? 0.05 : 0.14) * scene.radius) break;
    sites.push(next.at);
    for (const own of candidates) {
      if (own.solid === next.solid) own.room = Math.min(own.room, norm(moved(own.point, next.point, -1)));
    }
  }
  return sites;
}

/**
 * The shape of a mark at one site.
 * @param {MarkFacts} facts
 * @param {Vec} normal
 * @param {Vec} arm From the middle of all its sites.
 * @returns {{axis: Vec, profile: number[][]}}
 */
function shapeAt({ kind, direction, outward }, normal, arm) {
  const along = direction ? unit(direction) : scaled(normal, outward ? 1 : -1);
  if (kind === "support") return { axis: arrowOn(along, normal, 1).axis, profile: CONE };
  if (kind === "pin" || kind === "spring") return { axis: normal, profile: kind === "pin" ? ROLLER : BELLOWS };
  if (kind === "bearing") return arrowOn(scaled(normal, -1), normal, Math.abs(dot(along, normal)));
  return kind === "moment" ? arrowOn(unit(cross(along, arm)), normal, 0.8) : arrowOn(along, normal, 1);
}

/** The color of a singular edge. */
const SINGULAR = "#111111";

/**
 * Finds the vertices of the CAD edges that lie on singular ones, so that their marks move with the part.
 * @param {Scene} scene
 * @param {SingularEdge[]} edges
 * @returns {number[][]} The two vertices of each segment. They are the same at a corner of a sheet.
 */
function singularSegments(scene, edges) {
  const { lines, positions, vertexToSolid, origin, radius, dimension } = scene;
  const reach = 2e-3 * radius;
  const paths = edges.map((edge) => {
    const points = edge.points.map((point) => moved(point, origin, -1));
    /** @type {(pick: (...all: number[]) => number) => Vec} */
    const side = (pick) => [0, 1, 2].map((k) => pick(...points.map((point) => point[k])));
    return { points, solid: solidOfFace(scene, edge.face), low: side(Math.min), high: side(Math.max) };
  });
  /** @type {(point: Vec, from: Vec, to: Vec) => boolean} */
  const isBeside = (point, from, to) => {
    const span = moved(to, from, -1);
    const share = Math.min(1, Math.max(0, dot(moved(point, from, -1), span) / (dot(span, span) || 1)));
    return norm(moved(point, moved(from, span, share), -1)) < reach;
  };
  /** @type {(point: Vec, body: number) => boolean} */
  const isSingular = (point, body) =>
    paths.some(
      ({ points, solid, low, high }) =>
        (solid ?? body) === body &&
        point.every((value, k) => value > low[k] - reach && value < high[k] + reach) &&
        points.some((to, index) => index > 0 && isBeside(point, points[index - 1], to)),
    );
  const segments = [];
  for (let i = 0; i < lines.length; i += 2) {
    const ends = [lines[i], lines[i + 1]];
    const [from, to] = ends.map((vertex) => triple(positions, vertex));
    const body = vertexToSolid[lines[i]];
    const on = ends.filter((vertex) => isSingular(triple(positions, vertex), body));
    if (dimension === 2) segments.push(...on.map((vertex) => [vertex, vertex]));
    else if (on.length === 2 && isSingular(scaled(moved(from, to, 1), 0.5), body)) segments.push(ends);
  }
  return segments;
}

/** The marks of one load case. */
class Marks {
  /**
   * @param {Viewer} viewer
   * @param {MarkFacts[]} all
   */
  constructor(viewer, all) {
    const { scene } = viewer;
    this.viewer = viewer;
    /** @type {Mark[]} */
    this.all = all.map((given) => {
      const facts = { ...given, point: given.point && moved(given.point, scene.origin, -1) };
      const label = Object.assign(document.createElement("div"), { className: "pin entry", textContent: facts.name });
      element("pins").append(label);
      return { facts, label, sites: spreadSites(scene, facts) };
    });
    this.shown = this.all;
    /** @type {number[][]} */
    this.singular = [];
    viewer.landmarks = () => this.all.flatMap((mark) => this.landmarksOf(mark));
  }

  /** @type {(mark: Mark) => Hit[]} Its sites on the bodies that are shown. */
  sitesOf({ sites }) {
    return sites.filter((site) => this.viewer.shows(site.vertices[0]));
  }

  /** @type {(mark: Mark) => Vec[]} The point off the part at which it acts, if that is near enough to be shown. */
  landmarksOf(mark) {
    const { scene, positions, assembled } = this.viewer;
    const { point, kind } = mark.facts;
    const sites = this.sitesOf(mark);
    if (!point || kind === "spin" || sites.length === 0 || norm(point) >= 4 * scene.radius) return [];
    return [moved(moved(point, meanAt(sites, positions), 1), meanAt(sites, assembled), -1)];
  }

  /** Whether a body that is shown has a singular edge. */
  showsSingular() {
    return this.singular.some(([vertex]) => this.viewer.shows(vertex));
  }

  /** @type {(index: number | null, edges: SingularEdge[]) => void} Those of a case, or with no index of all. */
  show(index, edges) {
    this.shown = this.all.filter(({ facts }) => index === null || facts.case === null || facts.case === index);
    this.singular = singularSegments(this.viewer.whole, edges);
    document.body.dataset.marks = this.shown.map(({ facts }) => facts.kind).join(" ");
    document.body.dataset.singularSegments = String(this.singular.length);
  }

  /** The color of each face that has a mark. */
  tints() {
    /** @type {Map<number, number[]>} */
    const tints = new Map();
    for (const { faces, color } of this.shown.map(({ facts }) => facts)) {
      const tint = this.viewer.scene.dimension === 2 ? [...channels(color), 255] : paled(color);
      for (const face of faces) tints.set(face, tint);
    }
    return tints;
  }

  /** Puts them on the part as it is shown now. */
  draw() {
    const { viewer } = this;
    const { scene, positions, camera, renderer } = viewer;
    const isGone = (/** @type {number} */ end) => !viewer.shows(end) || viewer.isCutAway(triple(scene.positions, end));
    const size = 0.1 * camera.reach();
    for (const { label } of this.all) label.hidden = true;
    const shapes = this.shown.flatMap((mark) => this.shapesOf(mark, size));
    for (const ends of this.singular.filter((own) => !own.some(isGone))) {
      const [base, end] = ends.map((vertex) => triple(positions, vertex));
      const span = moved(end, base, -1);
      const isDot = norm(span) === 0;
      const profile = isDot ? [[0.05, 0.1], [0.1, 0]] : rod(norm(span) / size, 0.04);
      shapes.push({ axis: isDot ? [0, 0, 1] : unit(span), profile, base, color: SINGULAR });
    }
    drawShapes(renderer.marks, shapes, size);
  }

  /** @type {(mark: Mark, size: number) => Shape[]} It also places the label. */
  shapesOf(mark, size) {
    const { scene, positions, camera } = this.viewer;
    const { facts, label } = mark;
    const sites = this.sitesOf(mark);
    if (sites.length === 0 && mark.sites.length > 0) return [];
    const { kind, color, point } = facts;
    const along = unit(facts.direction ?? [0, 0, 1]);
    const mean = (/** @type {Float32Array} */ array) => meanAt(sites, array);
    const middle = mean(positions);
    const kept = sites.filter((site) => !this.viewer.isCutAway(vectorAt(site, scene.positions)));
    const bases = kept.map((site) => vectorAt(site, positions));
    let anchor = bases[0];
    /** @type {Omit<Shape, "color">[]} */
    let shapes;
    if (kind === "gravity") {
      anchor = moved(moved(camera.center, camera.right, 0.4 * camera.pixel * camera.width), camera.up, size);
      shapes = [{ base: anchor, ...arrowOn(along, along, 1.6) }];
    } else if (kind === "spin") {
      const foot = moved(point ?? middle, along, -dot(along, point ?? middle));
      anchor = moved(foot, along, 0.7 * scene.radius);
      const axle = { base: anchor, axis: scaled(along, -1), profile: rod((1.4 * scene.radius) / size, 0.025) };
      shapes = [axle, { base: anchor, axis: along, profile: enlarged(TURN, 0.6) }];
    } else if (point || kind === "mass") {
      const hub = point ? moved(moved(point, middle, 1), mean(scene.positions), -1) : middle;
      const spokes = bases.slice(0, 6).map((base) => moved(base, hub, -1));
      shapes = spokes.map((spoke) => ({ base: hub, axis: unit(spoke), profile: rod(norm(spoke) / size, 0.015) }));
      shapes.push({ base: hub, ...(kind === "mass" ? { axis: along, profile: BALL } : arrowOn(along, along, 2)) });
      anchor = hub;
    } else {
      const normals = kept.map((site) => unit(vectorAt(site, scene.normals)));
      shapes = bases.map((base, i) => ({ base, ...shapeAt(facts, normals[i], moved(base, middle, -1)) }));
      const isSunk = dot(along, mean(scene.normals)) < -0.3;
      const base = moved(middle, along, isSunk ? -2.4 * size : 0);
      if (kind === "moment") shapes.push({ base, axis: along, profile: TURN });
    }
    if (anchor && facts.name !== null && pressed("marks")) {
      const [x, y] = camera.project(anchor);
      Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
      label.hidden = false;
    }
    return shapes.map((shape) => ({ ...shape, color }));
  }
}
