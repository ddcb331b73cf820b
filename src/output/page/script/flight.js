// Flying to a point of the part.

/** How long a flight takes, in ms. */
const FLIGHT_TIME = 500;

/**
 * A direction from which a pin can be seen, near its face's normal if possible.
 * @param {Viewer} viewer
 * @param {Pin} pin
 */
function clearView(viewer, pin) {
  const { camera, scene } = viewer;
  const normal = unit(triple(scene.normals, pin.vertex));
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => [1, 2, 4].map((bit) => (bits & bit ? -0.58 : 0.58)));
  // The wall of a narrow hole is seen only from nearly along it.
  const axes = [1, -1].flatMap((sign) => [0, 1, 2].map((axis) => [0, 1, 2].map((k) => (k === axis ? sign : 0))));
  const ways = [camera.back, ...corners, ...axes];
  const slanted = [0.6, 2, 4].flatMap((slant) => ways.map((way) => unit(moved(normal, way, slant))));
  const saved = { ...camera };
  const clear = slanted.find((direction) => {
    camera.lookFrom(direction);
    viewer.screen = null;
    return dot(direction, normal) > 0.2 && !viewer.hides(pin.point());
  });
  Object.assign(camera, saved);
  return clear ?? camera.back;
}

/**
 * The length that a close view of a pin spans. Vertices crowd where the grid is fine, so a small notch is seen closer.
 * @param {Scene} scene
 * @param {Pin} pin
 */
function closeUp({ positions, vertexToFace, radius }, pin) {
  const distances = Float32Array.from(vertexToFace, (_, vertex) => norm(moved(triple(positions, vertex), pin.at, -1)));
  const crowd = distances.sort()[Math.floor(0.05 * distances.length)];
  return Math.min(Math.max(8 * crowd, 0.01 * radius), 0.7 * radius);
}

/**
 * Turns the view to a pin, and zooms in on it.
 * @param {Viewer} viewer
 * @param {Pin} pin
 */
function flyTo(viewer, pin) {
  const { camera, scene } = viewer;
  const from = { ...camera };
  const back = scene.dimension === 2 ? camera.back : clearView(viewer, pin);
  const pixel = closeUp(scene, pin) / Math.min(camera.width, camera.height);
  const start = performance.now();
  const isInstant = matchMedia("(prefers-reduced-motion)").matches;
  viewer.fitted = false;
  document.body.dataset.flight = "under way";
  const step = () => {
    const time = isInstant ? 1 : Math.min((performance.now() - start) / FLIGHT_TIME, 1);
    const share = time * time * (3 - 2 * time);
    // The detour keeps a turn by half a circle from passing through zero.
    camera.lookFrom(moved(moved(scaled(from.back, 1 - share), back, share), from.right, 0.1 * share * (1 - share)));
    camera.center = moved(scaled(from.center, 1 - share), pin.point(), share);
    camera.pixel = from.pixel ** (1 - share) * pixel ** share;
    viewer.redraw();
    if (time < 1) requestAnimationFrame(step);
    else document.body.dataset.flight = "landed";
  };
  if (scene.dimension === 2) from.right = [0, 0, 0];
  step();
}
