// Drawing with WebGL 2.

/** The colors of a field, from its lowest value to its highest. */
const SPECTRUM = ["#2c3e9f", "#2f7de1", "#2cc1d4", "#4fd08a", "#b4de4a", "#f8d23c", "#f6862b", "#cf2a27"];

/** The number of steps of a banded scale. */
const BANDS = 12;

/** The opacity of triangles that are drawn through the part. */
const OVERLAY_OPACITY = 0.8;

const SURFACE_SHADERS = [
  `in vec3 position, normal; in float value; in vec4 tint;
   uniform mat4 view; uniform mat3 turn;
   out vec3 facing; out float share; out vec4 paint;
   void main() { gl_Position = view * vec4(position, 1); facing = normal * turn; share = value; paint = tint; }`,
  `in vec3 facing; in float share; in vec4 paint;
   uniform vec3 spectrum[${SPECTRUM.length}]; uniform float bands;
   out vec4 color;
   void main() {
     float level = clamp(share, 0.0, 0.99999);
     if (bands > 0.0) level = (floor(level * bands) + 0.5) / bands;
     level *= ${SPECTRUM.length - 1}.0;
     vec3 base = mix(mix(spectrum[int(level)], spectrum[int(level) + 1], fract(level)), paint.rgb, paint.a);
     if (share < -1.5) base = vec3(0.77, 0.8, 0.85);
     vec3 n = normalize(facing + vec3(0, 0, 1e-6));
     // Lit from either side, so that a crack between two faces shows the same color behind it.
     float light = 0.58 + 0.46 * abs(dot(n, vec3(0.25, 0.35, 0.9)));
     color = vec4(base * light, 1);
   }`,
];

// Hatching tells these triangles from a field of the same color.
const OVERLAY_SHADERS = [
  `in vec3 position; in vec4 tint;
   uniform mat4 view;
   out vec4 paint;
   void main() { gl_Position = view * vec4(position, 1); paint = tint; }`,
  `in vec4 paint;
   out vec4 color;
   void main() {
     bool stripe = mod(gl_FragCoord.x + gl_FragCoord.y, ${Math.round(6 * devicePixelRatio)}.0) < 1.5;
     color = vec4(mix(paint.rgb, vec3(1), stripe ? 0.5 : 0.0), 1);
   }`,
];

// WebGL's own lines are one pixel wide, so each segment is an instance of a rectangle.
const LINE_SHADERS = [
  `in vec3 start, end; in vec4 tint;
   uniform mat4 view; uniform vec2 size; uniform float lift;
   out vec4 paint;
   void main() {
     vec4 a = view * vec4(start, 1), b = view * vec4(end, 1);
     vec2 along = normalize((b.xy - a.xy) * size + 1e-9);
     float width = tint.a > 0.0 ? 4.0 : 1.2;
     gl_Position = gl_VertexID < 2 ? a : b;
     gl_Position.xy += vec2(-along.y, along.x) * (gl_VertexID % 2 == 0 ? width : -width) / size;
     gl_Position.z -= lift;
     paint = vec4(tint.a > 0.0 ? tint.rgb : vec3(0.1, 0.12, 0.16), 1);
   }`,
  "in vec4 paint; out vec4 color; void main() { color = paint; }",
];

/** A program and the arrays that it draws. */
class Layer {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {string[]} shaders The vertex and the fragment shader.
   * @param {boolean} instanced Whether its arrays hold one entry for each segment, not for each vertex.
   */
  constructor(gl, shaders, instanced) {
    this.gl = gl;
    this.instanced = instanced;
    this.program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, index) => {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${shaders[index]}`);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    });
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(`${gl.getProgramInfoLog(this.program)}`);
    this.arrays = gl.createVertexArray();
    /** @type {Record<string, WebGLBuffer>} */
    this.buffers = {};
    /** The number of indices, or of segments. */
    this.count = 0;
  }

  /** @type {(name: string, size: number, data: Float32Array | Uint8Array) => void} */
  set(name, size, data) {
    const gl = this.gl;
    const location = gl.getAttribLocation(this.program, name);
    gl.bindVertexArray(this.arrays);
    gl.bindBuffer(gl.ARRAY_BUFFER, (this.buffers[name] ??= gl.createBuffer()));
    gl.bufferData(gl.ARRAY_BUFFER, data, gl.DYNAMIC_DRAW);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, data instanceof Uint8Array ? gl.UNSIGNED_BYTE : gl.FLOAT, true, 0, 0);
    gl.vertexAttribDivisor(location, this.instanced ? 1 : 0);
  }

  /** @param {Uint32Array} triangles */
  setTriangles(triangles) {
    const gl = this.gl;
    gl.bindVertexArray(this.arrays);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, (this.buffers.triangles ??= gl.createBuffer()));
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, triangles, gl.DYNAMIC_DRAW);
    this.count = triangles.length;
  }

  /** @type {(camera: Camera, banded: boolean) => void} */
  draw(camera, banded) {
    const gl = this.gl;
    const uniform = (/** @type {string} */ name) => gl.getUniformLocation(this.program, name);
    if (this.count === 0) return;
    gl.useProgram(this.program);
    gl.bindVertexArray(this.arrays);
    gl.uniformMatrix4fv(uniform("view"), true, camera.matrix());
    if (this.instanced) {
      gl.uniform2f(uniform("size"), camera.width, camera.height);
      gl.uniform1f(uniform("lift"), (3e-4 * camera.reach()) / camera.radius);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, this.count);
    } else {
      gl.uniformMatrix3fv(uniform("turn"), false, [...camera.right, ...camera.up, ...camera.back]);
      gl.uniform3fv(uniform("spectrum"), SPECTRUM.flatMap(channels).map((channel) => channel / 255));
      gl.uniform1f(uniform("bands"), banded ? BANDS : 0);
      gl.drawElements(gl.TRIANGLES, this.count, gl.UNSIGNED_INT, 0);
    }
  }
}

/** The part, its edges, its marks and its contacts on a canvas. */
class Renderer {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!gl) throw new Error("this browser offers no WebGL 2.");
    this.gl = gl;
    this.canvas = canvas;
    this.surface = new Layer(gl, SURFACE_SHADERS, false);
    this.marks = new Layer(gl, SURFACE_SHADERS, false);
    this.edges = new Layer(gl, LINE_SHADERS, true);
    this.overlay = new Layer(gl, OVERLAY_SHADERS, false);
    this.overlayLines = new Layer(gl, LINE_SHADERS, true);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.blendColor(0, 0, 0, OVERLAY_OPACITY);
    gl.blendFunc(gl.CONSTANT_ALPHA, gl.ONE_MINUS_CONSTANT_ALPHA);
  }

  /**
   * Sets what is drawn over everything else, in this order.
   * @param {{corners: Vec[], tint: number[]}[]} shapes
   * @param {number} size The corners of a cell: 3 for triangles, 2 for lines.
   */
  setOverlay(shapes, size) {
    const count = shapes.reduce((sum, { corners }) => sum + corners.length, 0);
    const [points, tints] = [new Float32Array(3 * count), new Uint8Array(4 * count)];
    let next = 0;
    for (const { corners, tint } of shapes) {
      for (const corner of corners) {
        points.set(corner, 3 * next);
        tints.set(tint, 4 * next++);
      }
    }
    if (size === 3) {
      this.overlay.set("position", 3, points);
      this.overlay.set("tint", 4, tints);
      this.overlay.setTriangles(new Uint32Array(count).map((_, i) => i));
    } else {
      this.overlayLines.set("start", 3, points.filter((_, i) => i % 6 < 3));
      this.overlayLines.set("end", 3, points.filter((_, i) => i % 6 >= 3));
      this.overlayLines.set("tint", 4, tints.filter((_, i) => i % 8 < 4));
      this.overlayLines.count = count / 2;
    }
  }

  /** @type {(camera: Camera, show: {edges: boolean, marks: boolean, bands: boolean}) => void} */
  draw(camera, show) {
    const { gl, canvas } = this;
    const [width, height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.enable(gl.DEPTH_TEST);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    // Neighboring pieces do not share their vertices. A copy just beside and behind the surface fills the pinholes.
    gl.polygonOffset(1.5 * devicePixelRatio + 2, 64);
    const aside = moved(moved(camera.center, camera.right, 0.37 * camera.pixel), camera.up, 0.23 * camera.pixel);
    gl.viewport(0, 0, width, height);
    this.surface.draw(Object.assign(new Camera(camera.radius), camera, { center: aside }), show.bands);
    gl.polygonOffset(1.5 * devicePixelRatio, 1);
    this.surface.draw(camera, show.bands);
    if (show.marks) this.marks.draw(camera, false);
    gl.polygonOffset(0, 0);
    if (show.edges) this.edges.draw(camera, false);
    gl.disable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    this.overlay.draw(camera, false);
    gl.disable(gl.BLEND);
    this.overlayLines.draw(camera, false);
  }
}
