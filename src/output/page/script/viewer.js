// The view that both pages share: turning, panning, zooming, painting faces, and the tip at the pointer.

/** The color of a face that shows no field. */
const PLAIN = [196, 204, 216, 255];

/** The color of what a row of a table stands for, while it is pointed at. */
const HIGHLIGHT = [255, 64, 200, 255];

/** @type {(color: string) => number[]} A tint against which marks of the full color stand out. */
const paled = (color) => [...moved(scaled(PLAIN, 0.6), channels(color), 0.4), 255];

/** @type {Record<string, Vec>} */
const VIEWS = { iso: [1, -1.3, 0.95], x: [1, 0, 0], y: [0, -1, 0], z: [0, 0, 1] };

class Viewer {
  /** @param {Scene} scene */
  constructor(scene) {
    /** The part with nothing cut or hidden. The other scenes begin with its vertices. */
    this.whole = scene;
    /** What the section leaves of it. */
    this.loaded = scene;
    /** What is drawn of that: the cells of the bodies that are shown. */
    this.scene = scene;
    /** Whether each body is shown. */
    this.shown = scene.solids.map(() => true);
    /** @type {Vec[] | null} How far each body is moved, if they are exploded. */
    this.offsets = null;
    this.canvas = /** @type {HTMLCanvasElement} */ (element("canvas"));
    this.camera = new Camera(scene.radius);
    this.renderer = new Renderer(this.canvas);
    /** The vertices, which may be deformed, before the bodies are exploded. */
    this.assembled = scene.positions;
    /** The vertices as shown. */
    this.positions = scene.positions;
    /** It grows whenever they move, or other bodies are shown. */
    this.revision = 0;
    /** What was last given to `paint`. */
    this.painted = { tints: /** @type {Map<number, number[]>} */ (new Map()), plain: false };
    /** @type {number | null} The body whose name is pointed at. */
    this.highlighted = null;
    /** @type {Float32Array | null} The vertices in pixels, until the picture changes. */
    this.screen = null;
    this.pending = false;
    /** Whether the view was left as fitted, and so follows the window's size. */
    this.fitted = true;
    /** @type {(hit: Hit) => string} The first line of the tip. */
    this.describe = () => "";
    /** @type {(hit: Hit | null) => void} */
    this.onHover = () => {};
    /** @type {(hit: Hit | null) => void} */
    this.onClick = () => {};
    /** @type {() => void} */
    this.beforeDraw = () => {};
    /** @type {((point: Vec) => number) | null} How far a point lies on the side that a section has removed. */
    this.beyond = null;
    /** @type {() => Vec[]} Points off the part that a fitted view shows too. */
    this.landmarks = () => [];

    this.load(scene);
    this.camera.lookFrom(scene.dimension === 2 ? VIEWS.z : VIEWS.iso);
    this.listenToButtons();
    this.listenToPointer();
    new ResizeObserver(() => (this.fitted ? this.fit() : this.measure())).observe(this.canvas);
  }

  /** @param {Scene} scene */
  load(scene) {
    this.loaded = scene;
    this.renderer.surface.set("normal", 3, scene.normals);
    this.chooseCells();
    this.place(scene.positions);
  }

  /** @param {boolean[]} shown Whether each body is. */
  showBodies(shown) {
    this.shown = shown;
    this.chooseCells();
    this.place(this.assembled);
    this.repaint();
  }

  chooseCells() {
    const { loaded, shown, renderer } = this;
    const kept = (/** @type {Uint32Array} */ cells) =>
      shown.includes(false) ? cells.filter((vertex) => shown[loaded.vertexToSolid[vertex]]) : cells;
    this.scene = { ...loaded, triangles: kept(loaded.triangles), lines: kept(loaded.lines) };
    renderer.surface.setTriangles(this.scene.triangles);
    renderer.edges.count = this.scene.lines.length / 2;
  }

  /** @param {number} vertex Whether its body is shown. */
  shows(vertex) {
    return this.shown[this.scene.vertexToSolid[vertex]];
  }

  /** @param {Vec} point Whether a section has removed it. */
  isCutAway(point) {
    return this.beyond !== null && this.beyond(point) > 0;
  }

  /** @param {Vec} point Whether the part hides it, as it is shown. */
  hides(point) {
    const [x, y, nearness] = this.camera.project(point);
    const hit = this.pick(x, y);
    return hit !== null && this.camera.project(vectorAt(hit, this.positions))[2] - nearness > 0.01 * this.scene.radius;
  }

  measure() {
    Object.assign(this.camera, { width: this.canvas.clientWidth || 1, height: this.canvas.clientHeight || 1 });
    this.redraw();
  }

  fit() {
    this.measure();
    const roomy = !element("legend").hidden && this.camera.width > 600;
    const landmarks = this.landmarks().flat();
    const isWhole = !this.shown.includes(false);
    const own = isWhole ? this.positions : this.positions.filter((_, i) => this.shows(Math.floor(i / 3)));
    const points = new Float32Array(own.length + landmarks.length);
    points.set(own);
    points.set(landmarks, own.length);
    if (own.length > 0) this.camera.fit(points, roomy ? element("legend").offsetWidth : 0);
    this.fitted = true;
  }

  /** @param {Float32Array} assembled */
  place(assembled) {
    const { offsets } = this;
    const { lines, vertexToSolid } = this.scene;
    const positions = offsets ? assembled.map((x, i) => x + offsets[vertexToSolid[(i / 3) | 0]][i % 3]) : assembled;
    this.assembled = assembled;
    this.positions = positions;
    this.revision++;
    this.renderer.surface.set("position", 3, positions);
    ["start", "end"].forEach((name, end) => {
      const points = new Float32Array(1.5 * lines.length);
      for (let i = 0; i < points.length; i++) points[i] = positions[3 * lines[2 * Math.floor(i / 3) + end] + (i % 3)];
      this.renderer.edges.set(name, 3, points);
    });
    this.redraw();
  }

  /**
   * Lays colors over the faces.
   * @param {Map<number, number[]>} tints Red, green, blue and opacity from 0 to 255, by face id.
   * @param {boolean} plain Whether other faces hide the field too.
   */
  paint(tints, plain) {
    this.painted = { tints, plain };
    this.repaint();
  }

  /** @param {number | null} solid */
  highlight(solid) {
    this.highlighted = solid;
    this.repaint();
  }

  repaint() {
    const { tints, plain } = this.painted;
    const { vertexToFace, vertexToSolid, lines } = this.scene;
    const [onSurface, onLines] = [new Uint8Array(4 * vertexToFace.length), new Uint8Array(2 * lines.length)];
    const rest = plain ? PLAIN : [0, 0, 0, 0];
    vertexToFace.forEach((face, vertex) => {
      onSurface.set(vertexToSolid[vertex] === this.highlighted ? HIGHLIGHT : (tints.get(face) ?? rest), 4 * vertex);
    });
    for (let i = 0; i < lines.length; i += 2) onLines.set(tints.get(vertexToFace[lines[i]]) ?? [], 2 * i);
    this.renderer.surface.set("tint", 4, onSurface);
    this.renderer.edges.set("tint", 4, onLines);
    this.redraw();
  }

  redraw() {
    this.screen = null;
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => this.draw());
  }

  draw() {
    this.beforeDraw();
    this.pending = false;
    this.renderer.draw(this.camera, { edges: pressed("edges"), marks: pressed("marks"), bands: pressed("bands") });
    elements("#triad g").forEach(({ children: [line, letter] }, axis) => {
      const [x, y] = [this.camera.right[axis], -this.camera.up[axis]];
      line.setAttribute("x2", `${24 * x}`);
      line.setAttribute("y2", `${24 * y}`);
      letter.setAttribute("transform", Math.hypot(x, y) < 0.1 ? "scale(0)" : `translate(${33 * x} ${33 * y})`);
    });
  }

  /** @type {(x: number, y: number) => Hit | null} */
  pick(x, y) {
    if (!this.screen) {
      this.screen = new Float32Array(this.positions.length);
      for (let i = 0; i < this.positions.length / 3; i++) {
        this.screen.set(this.camera.project(triple(this.positions, i)), 3 * i);
      }
    }
    const edge = this.scene.dimension === 2 ? pickLine(this.scene, this.screen, x, y) : null;
    return edge ?? pickTriangle(this.scene, this.screen, x, y);
  }

  /** @param {Hit} hit Its coordinates in the part are given, as text. */
  spell(hit) {
    const { origin, positions, dimension, radius } = this.scene;
    const point = moved(origin, vectorAt(hit, positions), 1).slice(0, dimension);
    return point.map((coordinate) => Number(coordinate.toFixed(decimalsFor(radius)))).join(", ");
  }

  /** @param {Vec | null} pixel Where the pointer is, if over the canvas. */
  hover(pixel) {
    const { scene, camera } = this;
    const hit = pixel && this.pick(pixel[0], pixel[1]);
    const tip = element("tip");
    this.onHover(hit);
    tip.hidden = !hit;
    if (!hit || !pixel) return;
    const place = `at ${this.spell(hit)}`;
    const body = scene.solids.length > 1 && `Body ${scene.solids[scene.vertexToSolid[hit.vertices[0]]]}`;
    tip.textContent = [this.describe(hit), scene.faces[hit.face - 1], body, place].filter(Boolean).join("\n");
    tip.style.left = `${Math.max(Math.min(pixel[0] + 14, camera.width - tip.offsetWidth - 4), 0)}px`;
    const isLow = pixel[1] + tip.offsetHeight + 26 > camera.height;
    tip.style.top = `${isLow ? pixel[1] - tip.offsetHeight - 10 : pixel[1] + 16}px`;
  }

  /** @type {(x: number, y: number, panning: boolean) => void} */
  drag(x, y, panning) {
    if (panning || this.scene.dimension === 2) this.camera.pan(x, y);
    else this.camera.turn(x, y);
    this.fitted = false;
    this.redraw();
  }

  /** @type {(factor: number, x: number, y: number) => void} */
  zoom(factor, x, y) {
    this.camera.zoom(factor, x, y);
    this.fitted = false;
    this.redraw();
  }

  listenToButtons() {
    for (const button of elements("[data-view]")) {
      button.hidden = this.scene.dimension === 2;
      button.addEventListener("click", () => {
        const direction = unit(VIEWS[button.dataset.view ?? "iso"]);
        this.camera.lookFrom(scaled(direction, dot(direction, this.camera.back) > 0.9999 ? -1 : 1));
        this.fit();
      });
    }
    if (this.scene.dimension === 2) element("hint").textContent = "Drag to pan · scroll to zoom";
    element("fit").addEventListener("click", () => this.fit());
    toggle("edges", () => this.redraw());
    toggle("marks", () => this.redraw());
    /** @type {Record<string, number[]>} */
    const arrows = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };
    this.canvas.addEventListener("keydown", ({ key, shiftKey }) => {
      if (key in arrows) this.drag(arrows[key][0], arrows[key][1], shiftKey);
      const { width, height } = this.camera;
      if (key === "+" || key === "-") this.zoom(key === "+" ? 1.25 : 0.8, width / 2, height / 2);
    });
  }

  listenToPointer() {
    const canvas = this.canvas;
    /** @type {Map<number, Vec>} Where each pointer that is down was last. */
    const held = new Map();
    let travel = 0;
    const pixel = (/** @type {MouseEvent} */ event) => [event.offsetX, event.offsetY, 0];
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      travel = held.size > 0 ? Infinity : 0;
      held.set(event.pointerId, pixel(event));
    });
    canvas.addEventListener("pointermove", (event) => {
      const [last, now] = [held.get(event.pointerId), pixel(event)];
      this.hover(last ? null : now);
      if (!last) return;
      const step = moved(now, last, -1);
      const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
      held.set(event.pointerId, now);
      travel += norm(step);
      if (other) this.zoom(norm(moved(now, other, -1)) / (norm(moved(last, other, -1)) || 1), other[0], other[1]);
      else this.drag(step[0], step[1], event.buttons > 1 || event.shiftKey);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (held.delete(event.pointerId) && travel < 5 && event.button === 0) {
        this.onClick(this.pick(event.offsetX, event.offsetY));
        this.hover(pixel(event));
      }
    });
    canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.hover(null));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)), event.offsetX, event.offsetY);
    });
  }
}
