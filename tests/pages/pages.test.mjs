// Both pages, driven with the mouse.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { drawn, project, qfiga } from "./browser.mjs";
import { MARKUP, colorAt, drag, folder, near, pageTest, picture, pointAt, spot } from "./driver.mjs";

const pipe = () => ["run", project("tests/cases/thick_pipe.toml"), "--cells", "5", "--degree", "3"];

pageTest("the pointer reads Lamé's solution", pipe, async (page) => {
  await page.click("[data-view=z]");
  await page.selectOption("#field", "displacement");
  const { text, value, at } = await pointAt(page, 60, -20);
  const r = Math.hypot(at[0], at[1]);
  near(value, ((1.3 / 210e3) * 100 * (0.4 * r + 400 / r)) / 3, 5e-5);
  near(at[2], 10, 1e-3);
  assert.match(text, /mm\nFace \d: plane/);
  near(Number(await page.inputValue("#high")), 0.009079, 1e-4);

  await page.selectOption("#field", "stress");
  await page.selectOption("#component", "zz");
  near((await pointAt(page, 61, -20)).value, 20, 1);
  assert.equal(await page.innerText("#legend-unit"), "MPa");
  // A value over the scale is red, and one under it blue.
  await page.fill("#low", "0");
  await page.fill("#high", "1");
  await page.press("#high", "Enter");
  const [red, , blue] = await colorAt(page, 60, -20);
  assert.ok(red > 3 * blue);
  await page.fill("#high", "1e4");
  await page.press("#high", "Enter");
  const cold = await colorAt(page, 60, -20);
  assert.ok(cold[2] > 3 * cold[0]);
});

pageTest("the view turns, pans and zooms", pipe, async (page) => {
  await page.click("[data-view=z]");
  const before = await pointAt(page, 60, -20);
  await page.mouse.wheel(0, -300);
  await drag(page, -40, 30, "right");
  (await pointAt(page, 20, 10)).at.forEach((coordinate, k) => near(coordinate, before.at[k], 0.05));
  await drag(page, 0, 393, "left");
  await page.click("#fit");
  near((await pointAt(page, 60, 20)).at[2], 0, 1e-3);

  await page.click("[data-view=y]");
  await page.waitForSelector(".probe:not(.behind)");
  await page.click("[data-view=y]");
  await page.waitForSelector(".probe.behind");

  await page.click("[data-view=iso]");
  const seen = new Set([await picture(page)]);
  for (const control of ["#edges", "#marks", "#bands", "#slider"]) {
    await page.click(control);
    seen.add(await picture(page));
  }
  await page.hover("tr[data-faces]");
  assert.equal(seen.add(await picture(page)).size, 6);
});

pageTest("modes swing", () => ["run", project("tests/cases/fork_modes.toml"), "--cells", "10"], async (page) => {
  assert.notEqual(await picture(page), await picture(page));
  await page.click("tr[data-field=mode_3]");
  assert.match(await page.innerText("#legend-title"), /^Mode 3, [\d.]+ Hz/);
  await page.click("#play");
  assert.equal(await picture(page), await picture(page));
});

const sharp = () => ["run", project("tests/cases/fillet_sharp.toml")];

pageTest("the peak has its estimate, and singular edges are drawn", sharp, async (page, result) => {
  await drawn(page);
  assert.ok(Number(await page.getAttribute("body", "data-singular-segments")) >= result.singular_edges.length);
  const shown = (await page.innerText("aside")).match(/peak stress\s+([\d.]+) MPa\s+± ([\d.]+)%/i);
  near(Number(shown?.[1]), result.peak_stress.value, 0.01);
  near(Number(shown?.[2]), 100 * result.peak_stress.estimate, 0.1);
});

const annulus = () => ["run", project("tests/cases/paper_annulus.toml"), "--cells", "6", "--tolerance", "0.002"];

pageTest("a mapped sheet and its convergence", annulus, async (page, result) => {
  const { value, at } = await pointAt(page, 200, 200);
  near(value, Math.sin(Math.PI * at[0]) * Math.sin(Math.PI * at[1]), 0.02);
  assert.ok(result.steps.length > 1);
  const points = await page.locator("aside polyline").first().getAttribute("points");
  assert.equal(points?.split(" ").length, result.steps.length);
});

/**
 * The faces that a run gives to a line pasted from the page.
 * @param {string} model
 * @param {string} line
 */
function facesOf(model, line) {
  const problem = `model = ${JSON.stringify(model)}\nanalysis = "poisson"\n[[boundary]]\n${line}\nvalue = 1\n`;
  writeFileSync(join(folder, "pasted.toml"), problem);
  return qfiga(folder, "run", "pasted.toml", "--cells", "4", "--degree", "1", "--no-files").boundaries[0].faces;
}

const bracket = project("models/bracket.step");

pageTest("clicked faces are the ones selected", () => ["view", bracket], async (page) => {
  const clicked = new Set();
  for (const [view, y] of /** @type {[string, number][]} */ ([["z", 0], ["x", 60], ["y", 250]])) {
    await page.click(`[data-view=${view}]`);
    const id = parseInt((await pointAt(page, 0, y)).text.replace("Face ", ""));
    await page.mouse.click(...(await spot(page, 0, y)));
    if (!clicked.delete(id)) clicked.add(id);
  }
  await drag(page, 30, 10, "left");
  assert.ok(clicked.size > 1);
  assert.match(await page.inputValue("#selector"), /near/);
  for (const style of ["id", "near"]) {
    await page.selectOption("#style", style);
    assert.deepEqual(new Set(facesOf(bracket, await page.inputValue("#selector"))), clicked);
  }
});

const disc = project("tests/cases/paper_disc.step");

pageTest("a sheet's edges can be clicked", () => ["view", disc], async (page) => {
  // The square fills 1/1.22 of the canvas's height.
  const top = -((await page.locator("#canvas").boundingBox())?.height ?? 0) / 2.44;
  await page.mouse.click(...(await spot(page, 0, top + 3)));
  assert.deepEqual(facesOf(disc, await page.inputValue("#selector")), facesOf(disc, 'faces = "ymax"'));
  await page.click("#clear");
  assert.equal(await page.inputValue("#selector"), "");
  await page.click("tr[data-faces='2']");
  assert.deepEqual(facesOf(disc, await page.inputValue("#selector")), [2]);
});

/** Writes a part and a problem with markup in their names. */
function writeMarkup() {
  writeFileSync(join(folder, "<i>.step"), readFileSync(bracket, "latin1").replaceAll("'bottom'", `'${MARKUP}'`));
  const entries = `[[boundary]]\nfaces = { name = '${MARKUP}' }\nvalue = 1\n[[probe]]\nname = '${MARKUP}'\n`;
  const at = qfiga(folder, "info", "<i>.step").faces[0].point;
  writeFileSync(join(folder, "<i>.toml"), `model = "<i>.step"\nanalysis = "poisson"\n${entries}at = [${at}]\n`);
}

for (const command of [["view", "<i>.step"], ["run", "<i>.toml", "--cells", "4"]]) {
  pageTest(`names stay text in ${command[0]}`, () => (writeMarkup(), command), async (page) => {
    assert.match(await page.innerText("h1"), /<i>/);
    assert.ok((await page.innerText("aside")).includes(MARKUP));
    assert.equal(await page.locator("#x, i").count(), 0);
  });
}

const CASES = `model = ${JSON.stringify(project("tests/cases/thick_pipe.step"))}
analysis = "elasticity"
material.name = "steel"
grid = { cells = 5, degree = 3 }
boundary = [{ name = '${MARKUP}', faces = ["xmin", "ymin", "zmin", "zmax"], sliding = true }]
[[case]]
name = "low"
boundary = [{ faces = { cylinder = { radius = 10 } }, pressure = "10 MPa" }]
[[case]]
name = '${MARKUP}'
boundary = [{ faces = { cylinder = { radius = 10 } }, pressure = "200 MPa" }]
[[case]]
name = "spun"
load.spin = { speed = "100 Hz", axis = [0, 0, 1] }
boundary = [{ faces = { cylinder = { radius = 20 } }, mass = "1 g", at = [18, 18, 5] }]
`;

/** @type {(command: string) => () => string[]} */
const cases = (command) => () => (writeFileSync(join(folder, "cases.toml"), CASES), [command, "cases.toml"]);

/** @type {(pressure: number, at: number[]) => number} Lamé's von Mises stress in plane strain. */
const lame = (pressure, [x, y]) => (pressure / 3) * Math.hypot((Math.sqrt(3) * 400) / (x * x + y * y), 0.4);

pageTest("the verdict comes first, and the case can be switched", cases("run"), async (page) => {
  const header = await page.innerText("header");
  assert.match(await page.innerText("#verdict"), /yields/);
  near(Number(header.match(/Safety factor\s+([\d.]+)/)?.[1]), 235 / lame(200, [10, 0]), 0.01);
  assert.ok(header.includes(MARKUP) && header.includes("typical of S235"), header);
  assert.equal(await page.locator("#x").count(), 0);

  await page.click("[data-view=z]");
  for (const [layer, pressure] of [[0, 10], [1, 200], [3, 200]]) {
    await page.selectOption("#case", String(layer));
    const { value, at } = await pointAt(page, 60 + layer, -20);
    near(value, lame(pressure, at), 0.01 * pressure);
  }
  await page.click("tr[data-layer='2']");
  assert.equal(await page.getAttribute("body", "data-marks"), "support mass spin");
  assert.match(await page.innerText("section:visible"), /“spun”/);
});

pageTest("a section shows the stress inside", cases("run"), async (page) => {
  await page.click("[data-view=z]");
  await page.fill("#factor", "0");
  await page.selectOption("#section", "2");
  await page.fill("#depth", "0.3");
  const { text, value, at } = await pointAt(page, 60, -20);
  near(at[2], 3, 1e-2);
  near(value, lame(200, at), 2);
  assert.doesNotMatch(text, /Face/);
  await page.click("#flip");
  near((await pointAt(page, 61, -20)).at[2], 10, 1e-2);
});

const hole = () => ["run", project("tests/cases/hole_small.toml")];

pageTest("a click on a hot spot flies to it", hole, async (page, result) => {
  for (const [rank, control] of /** @type {[number, string][]} */ ([[1, "tr[data-spot='1']"], [0, "#show-peak"]])) {
    await page.click(control);
    await page.waitForSelector("body[data-flight=landed]");
    const { at } = await pointAt(page, rank, 0);
    at.forEach((coordinate, k) => near(coordinate, result.hot_spots[rank].at[k], 0.3));
  }
});

pageTest("the printed report has every case and no controls", cases("run"), async (page) => {
  await page.emulateMedia({ media: "print" });
  const top = async (/** @type {string} */ selector) => (await page.locator(selector).boundingBox())?.y ?? NaN;
  assert.ok((await top("#verdict")) < (await top("#canvas")) && (await top("#canvas")) < (await top("#cases")));
  assert.equal(await page.locator("section:visible").count(), 3);
  assert.equal(await page.locator("button:visible, select:visible").count(), 0);
  assert.ok(await page.isVisible("#signatures"));
  assert.ok((await page.pdf()).length > 20_000);
});

pageTest("the view of a problem draws its entries, and writes a new one", cases("view"), async (page) => {
  assert.equal(await page.getAttribute("body", "data-marks"), "support arrows arrows mass spin");
  await page.click("[data-view=z]");
  await page.mouse.click(...(await spot(page, 60, -20)));
  await page.selectOption("#kind", { label: "Moment" });
  await page.click("#spot");
  const head = CASES.slice(0, CASES.indexOf("grid"));
  const entry = await page.inputValue("#selector");
  writeFileSync(join(folder, "new.toml"), `${head}[[boundary]]\nfaces = "zmin"\nfixed = true\n${entry}`);
  const { boundaries } = qfiga(folder, "run", "new.toml", "--cells", "4", "--no-files");
  near(boundaries[0].moment[2], -1e4, 1);
  near(boundaries[1].area, Math.PI * Number(entry.match(/radius = ([\d.]+)/)?.[1]) ** 2, 0.01);
});
