// The page on which clicking faces gives their selector, or a whole entry.

/**
 * @typedef {object} Choice
 * @property {string} selector One that names this face alone, if possible by a point on it.
 * @property {string | null} color From the CAD file.
 */

/**
 * @param {Scene} scene
 * @param {{choices: Choice[], ids: number[], marks: MarkFacts[], examples: string[][]}} facts The ids are by the
 *   scene's numbers of faces less one. An example has a label and the lines of an entry.
 */
function startPicker(scene, { choices, ids, marks, examples }) {
  const viewer = new Viewer(scene);
  const posed = new Marks(viewer, marks);
  const contacts = new Contacts(viewer, new Bodies(viewer, () => {}), true);
  const rows = new Map(elements("[data-faces]").map((row) => [Number(row.dataset.faces), row]));
  /** @type {Set<number>} */
  const chosen = new Set();
  let hovered = 0;
  /** @type {string | null} The last point that was clicked. */
  let clicked = null;

  const paint = () => {
    const tints = new Map();
    choices.forEach(({ color }, index) => {
      // The file's colors are paled, so that none can be taken for the mark of a chosen face.
      if (color) tints.set(index + 1, paled(color));
    });
    posed.tints().forEach((tint, face) => tints.set(face, tint));
    ids.forEach((id, index) => {
      if (id === hovered) tints.set(index + 1, [250, 214, 150, 255]);
      if (chosen.has(id)) tints.set(index + 1, id === hovered ? [255, 150, 50, 255] : [245, 124, 20, 255]);
    });
    viewer.paint(tints, true);
  };
  const update = () => {
    const byId = menu("style").value === "id";
    const names = [...chosen].map((face) => (byId ? String(face) : choices[face - 1].selector));
    const list = byId ? `[${names.join(", ")}]` : `[\n${names.map((name) => `  ${name},\n`).join("")}]`;
    const kind = menu("kind").value;
    const lines = [
      kind && "[[boundary]]",
      `faces = ${names.length === 1 ? names[0] : list}`,
      pressed("spot") && clicked && `spot = { at = [${clicked}], radius = ${brief(0.1 * scene.radius, 1)} }`,
      kind,
    ];
    input("selector").value = names.length ? lines.filter(Boolean).join("\n") : "";
    rows.forEach((row, face) => row.classList.toggle("chosen", chosen.has(face)));
    element("copy").textContent = "Copy";
    paint();
  };
  /** @param {number} face */
  const choose = (face) => {
    if (face && !chosen.delete(face)) chosen.add(face);
    update();
  };
  /** @param {number} face */
  const hover = (face) => {
    if (face === hovered) return;
    hovered = face;
    paint();
  };

  const idAt = (/** @type {Hit | null} */ hit) => ids[(hit?.face ?? 0) - 1] ?? 0;
  viewer.onClick = (hit) => {
    if (hit) clicked = viewer.spell(hit);
    choose(idAt(hit));
  };
  viewer.onHover = (hit) => hover(idAt(hit));
  viewer.beforeDraw = () => {
    posed.draw();
    contacts.draw();
  };
  posed.show(null, []);
  element("marks").hidden = marks.length === 0;
  menu("kind").append(...examples.map(([label, lines]) => new Option(label, lines)));
  menu("kind").addEventListener("change", update);
  toggle("spot", update);
  rows.forEach((row, face) => {
    row.addEventListener("click", () => choose(face));
    row.addEventListener("pointerenter", () => hover(face));
    row.addEventListener("pointerleave", () => hover(0));
  });
  menu("style").addEventListener("change", update);
  element("clear").addEventListener("click", () => {
    chosen.clear();
    update();
  });
  element("copy").addEventListener("click", async () => {
    input("selector").select();
    try {
      await navigator.clipboard.writeText(input("selector").value);
      element("copy").textContent = "Copied";
    } catch {
      element("copy").textContent = "Press Ctrl+C";
    }
  });
  update();
  viewer.fit();
}

openScene(startPicker);
