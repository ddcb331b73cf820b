// The page on which clicking faces gives their selector.

/**
 * @typedef {object} Choice
 * @property {string} selector One that names this face alone, if possible by a point on it.
 * @property {string | null} color From the CAD file.
 */

/**
 * @param {Scene} scene
 * @param {{choices: Choice[]}} facts
 */
function startPicker(scene, { choices }) {
  const viewer = new Viewer(scene);
  const rows = new Map(elements("[data-faces]").map((row) => [Number(row.dataset.faces), row]));
  /** @type {Set<number>} */
  const chosen = new Set();
  let hovered = 0;

  const paint = () => {
    const tints = new Map();
    choices.forEach(({ color }, index) => {
      // The file's colors are paled, so that none can be taken for the mark of a chosen face.
      if (color) tints.set(index + 1, paled(color));
    });
    if (hovered) tints.set(hovered, [250, 214, 150, 255]);
    for (const face of chosen) tints.set(face, face === hovered ? [255, 150, 50, 255] : [245, 124, 20, 255]);
    viewer.paint(tints, true);
  };
  const update = () => {
    const byId = menu("style").value === "id";
    const names = [...chosen].map((face) => (byId ? String(face) : choices[face - 1].selector));
    const list = byId ? `[${names.join(", ")}]` : `[\n${names.map((name) => `  ${name},\n`).join("")}]`;
    input("selector").value = names.length ? `faces = ${names.length === 1 ? names[0] : list}` : "";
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

  viewer.onClick = (hit) => choose(hit?.face ?? 0);
  viewer.onHover = (hit) => hover(hit?.face ?? 0);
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
