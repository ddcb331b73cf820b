// Hiding, isolating and exploding bodies, and drawing contacts.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { drawn, project } from "./browser.mjs";
import { MARKUP, colorAt, folder, near, pageTest, picture, pointAt, spot } from "./driver.mjs";

/** @typedef {import("playwright-core").Page} Page */

/** A plate from x = 0 to 40, and apart from it a peg from 50 to 60 about y = 10 and z = 3. Each is at one value. */
const PEGBOARD = `model = "pegboard.step"
bodies = [1, 4]
analysis = "heat"
material.name = "steel"
grid = { cells = 8, degree = 2 }
boundary = [{ faces = 1, temperature = "10 degC" }, { faces = 14, temperature = "50 degC", name = "hot" }]
probe = [{ name = "in the peg", at = [55, 10, 3] }]
`;

/** @type {(command: string, problem?: string) => () => string[]} */
const pegboard = (command, problem = PEGBOARD) => () => {
  const step = readFileSync(project("tests/fixtures/assembly.step"), "latin1");
  writeFileSync(join(folder, "pegboard.step"), step.replaceAll("'peg'", `'${MARKUP}'`));
  writeFileSync(join(folder, "pegboard.toml"), problem);
  return [command, "pegboard.toml"];
};

/** Two sheets 3 high, from x = 0 to 4 and from 5 to 8. */
function sheets() {
  const [first, second] = readFileSync(project("tests/fixtures/two_sheets.step"), "latin1").split(/(?=#59 =)/);
  writeFileSync(join(folder, "sheets.step"), first + second.replaceAll("(4.,", "(5.,"));
  return ["view", "sheets.step"];
}

/** @type {(page: Page) => Promise<number[][]>} The stretches of the canvas's middle row that are drawn on. */
async function stretches(page) {
  await drawn(page);
  return page.locator("#canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
    const context = new OffscreenCanvas(canvas.width, 1).getContext("2d");
    context?.drawImage(canvas, 0, -Math.round(canvas.height / 2));
    const row = context?.getImageData(0, 0, canvas.width, 1).data.filter((_, i) => i % 4 === 3) ?? [];
    const runs = Array.from(row, (alpha) => (alpha > 0 ? "x" : " ")).join("").matchAll(/x+/g);
    return [...runs].map((run) => [run.index, run.index + run[0].length].map((x) => x - canvas.width / 2));
  });
}

/** @type {(stretch: number[]) => number} */
const middle = ([from, to]) => Math.round((from + to) / 2);

/** @type {(page: Page) => Promise<number[][]>} Looks down on the bodies alone, and gives their stretches. */
async function fromAbove(page) {
  await page.click("#marks");
  await page.click("[data-view=z]");
  return stretches(page);
}

/** @type {(page: Page) => Promise<number[]>} */
const scale = async (page) => [Number(await page.inputValue("#low")), Number(await page.inputValue("#high"))];

pageTest("a hidden body takes its marks, pins and values with it", pegboard("run"), async (page) => {
  await page.click("[data-view=z]");
  assert.deepEqual(await scale(page), [10, 50]);
  const [plate, peg, ...marks] = await stretches(page);
  assert.equal(await page.locator(".probe:visible, .entry:visible").count(), 2);
  await page.uncheck("[data-solid='1'] input");
  assert.deepEqual(await stretches(page), [plate]);
  assert.deepEqual(await scale(page), [10, 10]);
  assert.equal(await page.locator(".probe:visible, .entry:visible").count(), 0);
  assert.equal(await page.innerText("#caption"), "1 of 2 bodies");
  await page.mouse.move(...(await spot(page, middle(peg), 0)));
  assert.ok(await page.isHidden("#tip"));

  await page.uncheck("[data-solid='0'] input");
  await page.click("#fit");
  assert.deepEqual(await stretches(page), []);
  await page.click(".show-all");
  assert.deepEqual(await stretches(page), [plate, peg, ...marks]);
  assert.deepEqual(await scale(page), [10, 50]);
});

for (const command of ["run", "view"]) {
  pageTest(`an isolated body fills the picture in ${command}; its name is text`, pegboard(command), async (page) => {
    const both = await fromAbove(page);
    await page.click("[data-solid='1'] button");
    const [peg, ...others] = await stretches(page);
    assert.deepEqual(others, []);
    assert.ok(peg[1] - peg[0] > 400);
    assert.equal(await page.isChecked("[data-solid='0'] input"), false);
    const { text, at } = await pointAt(page, middle(peg), 0);
    near(at[0], 55, 0.1);
    assert.ok(text.includes(`Body 4: ${MARKUP}`), text);
    assert.ok((await page.innerText("[data-solid='1']")).includes(MARKUP));
    assert.equal(await page.locator("#x").count(), 0);
    await page.click("[data-solid='1'] button");
    assert.deepEqual(await stretches(page), both);
    const plain = await picture(page);
    await page.hover("[data-solid='0'] td:nth-child(2)");
    assert.notEqual(await picture(page), plain);
  });
}

pageTest("exploded bodies part, and keep their places, sections and pins", pegboard("run"), async (page) => {
  const gap = (/** @type {number[][]} */ [plate, peg]) => (40 * (peg[0] - plate[1])) / (plate[1] - plate[0]);
  near(gap(await fromAbove(page)), 10, 0.5);
  await page.fill("#explode", "1");
  const exploded = await stretches(page);
  near(gap(exploded), 45, 1);
  await page.selectOption("#section", "2");
  assert.equal((await stretches(page)).length, 2);
  const { text, value, at } = await pointAt(page, middle(exploded[1]), 0);
  at.forEach((coordinate, k) => near(coordinate, [55, 10, 3][k], 0.2));
  near(value, 50, 0.1);
  assert.match(text, /Body 4/);
  assert.doesNotMatch(text, /Face/);

  await page.click("#marks");
  await drawn(page);
  const left = await page.locator(".probe").evaluate((label) => parseFloat(label.style.left));
  near(left, (await spot(page, middle(exploded[1]), 0))[0], 2);
  await page.uncheck("[data-solid='1'] input");
  assert.equal((await stretches(page)).length, 1);
  await page.emulateMedia({ media: "print" });
  assert.match(await page.innerText("#caption"), /1 of 2 bodies · exploded/);
  assert.equal(await page.locator("button:visible, [type=checkbox]:visible").count(), 0);
});

const PULLED = `${PEGBOARD.slice(0, PEGBOARD.indexOf("boundary")).replace("heat", "elasticity")}
boundary = [{ faces = [1, 14], fixed = true }]
[[case]]
name = "plate"
boundary = [{ faces = 2, force = ["100 N", "0 N", "0 N"] }]
[[case]]
name = "peg"
boundary = [{ faces = 15, force = ["-100 N", "0 N", "0 N"] }]
`;

pageTest("cases share what is hidden, and the peak brings its body back", pegboard("run", PULLED), async (page) => {
  await fromAbove(page);
  await page.fill("#explode", "0.5");
  await page.selectOption("#case", "0");
  await page.uncheck("section:visible [data-solid='1'] input");
  const [stretched] = await stretches(page);
  await page.selectOption("#case", "1");
  assert.equal(await page.isChecked("section:visible [data-solid='1'] input"), false);
  const [plate, ...others] = await stretches(page);
  assert.deepEqual(others, []);
  assert.ok(plate[0] === stretched[0] && plate[1] < stretched[1] - 10);
  await page.click("#show-peak");
  await page.waitForSelector("body[data-flight=landed]");
  assert.ok(await page.isChecked("section:visible [data-solid='1'] input"));
  assert.match((await pointAt(page, 0, 0)).text, /Body 4/);
});

pageTest("one body needs no controls, and nested ones slide apart", () => ["view", project("tests/cases/ball.step")],
  async (page) => {
    assert.equal(await page.locator(":is(#explode, #contacts, #contact-key, .listing):visible").count(), 0);
    assert.doesNotMatch((await pointAt(page, 9, 9)).text, /Body/);
    /** @type {(tubes: number[][]) => Promise<number[][]>} Each has a radius, and two ends along y. */
    const offsetsOf = (tubes) => page.evaluate((all) => {
      const rim = (/** @type {number} */ r, /** @type {number} */ y, /** @type {number} */ i) =>
        [r * Math.cos((i * Math.PI) / 12), y, r * Math.sin((i * Math.PI) / 12)];
      const sides = [...Array(24).keys()];
      const points = all.flatMap(([r, a, b]) => sides.flatMap((i) => [rim(r, a, i), rim(r, b, i), rim(r, a, i + 1)]));
      const scene = {
        solids: all, dimension: 3, radius: 30, positions: points.flat(), triangles: [...points.keys()],
        vertexToSolid: points.map((_, i) => Math.floor(i / 72)),
      };
      return explodedOffsets(/** @type {any} */ (scene));
    }, tubes);
    // A bolt in a long sleeve and a liner in a short jacket both leave along their axis.
    for (const length of [50, 4]) {
      const [outer, inner] = await offsetsOf([[10, -length / 2, length / 2], [8, -length / 2, length / 2]]);
      assert.ok(Math.abs(inner[1] - outer[1]) > length && Math.hypot(inner[0], inner[2]) < 1e-6, `${inner}`);
    }
    const stack = await offsetsOf([[25, -3, -1], [20, -1, -0.9], [25, -0.9, 1], [22, 1, 3]]);
    assert.ok(stack.every((offset, i) => i === 0 || offset[1] > stack[i - 1][1] + 10), stack.join(" "));
  });

/**
 * Adds one contact between the first two bodies to a page, as scene.rs packs it.
 * @param {number[][]} corners Of its triangles, or of a sheet's lines.
 * @returns {(html: string) => string}
 */
const withContact = (corners) => (html) => {
  const inner = (/** @type {string} */ id) => html.match(`<script id="${id}"[^>]*>([^<]*)`)?.[1] ?? "";
  const facts = JSON.parse(inner("facts"));
  facts.contacts = [{ solids: [1, 0], kind: "bonded", vertices: corners.length, corners: corners.length }];
  const points = new Float32Array(corners.flatMap((corner) => corner.map((x, k) => x - facts.origin[k])));
  const steps = Uint32Array.from(corners.keys(), (index) => Math.min(index, 1));
  const planes = [points, steps].flatMap(({ buffer }) =>
    [0, 1, 2, 3].map((byte) => new Uint8Array(buffer).filter((_, i) => i % 4 === byte)));
  const bytes = Buffer.concat([inflateSync(Buffer.from(inner("arrays"), "base64")), ...planes]);
  return html
    .replace(inner("facts"), () => JSON.stringify(facts).replaceAll("<", "\\u003c"))
    .replace(inner("arrays"), deflateSync(bytes).toString("base64"))
    .replace("<footer>", '<table><tr data-contact="0"><td>joint</td></tr></table><footer>');
};

/** @type {(color: number[]) => boolean} */
const isBonded = ([red, green, blue]) => blue > red + 25 && red > green + 15;

/** @type {(color: number[]) => boolean} */
const isHighlight = ([red, green, blue]) => red > blue && blue > green + 40;

pageTest("a contact shows through its body, and follows it", pegboard("view"), async (page) => {
  assert.equal(await page.innerText("#contact-key"), "bonded");
  const [, peg] = await fromAbove(page);
  assert.ok(isBonded(await colorAt(page, middle(peg), 0)));
  await page.click("#contacts");
  assert.ok(!isBonded(await colorAt(page, middle(peg), 0)));
  assert.ok(await page.isHidden("#contact-key"));
  await page.hover("[data-contact]");
  assert.ok(isHighlight(await colorAt(page, middle(peg), 0)));

  await page.click("[data-solid='0'] button");
  await page.click("[data-contact]");
  await page.fill("#explode", "1");
  await page.hover("h1");
  const [plate, moved] = await stretches(page);
  assert.ok(isBonded(await colorAt(page, middle(moved), 0)));
  // Without the peg it goes with the plate, whose middle is 35 from its own.
  await page.uncheck("[data-solid='1'] input");
  const [, patch] = await stretches(page);
  near(middle(patch), middle(plate) + (35 / 40) * (plate[1] - plate[0]), 4);
  await page.uncheck("[data-solid='0'] input");
  assert.deepEqual(await stretches(page), []);
}, withContact([[53, 8, 3], [57, 8, 3], [55, 12, 3]]));

pageTest("a section cuts a contact", pegboard("run"), async (page) => {
  assert.ok(await page.isHidden("#contact-key"));
  await page.click("#contacts");
  const [, peg] = await fromAbove(page);
  await page.selectOption("#section", "0");
  await page.fill("#depth", "0.917");
  near((await stretches(page))[1][1], middle(peg), 3);
  await page.click("#contacts");
  const without = await colorAt(page, middle(peg) - 5, 0);
  await page.click("#contacts");
  assert.ok((await colorAt(page, middle(peg) - 5, 0))[2] > without[2] + 60);
}, withContact([[51, 8, 3], [59, 8, 3], [55, 12, 3]]));

pageTest("sheets explode in their plane, and their contact is a line", sheets, async (page) => {
  await page.fill("#explode", "1");
  const [left, right] = await stretches(page);
  near((right[0] - left[1]) / (left[1] - left[0]), 5.5 / 4, 0.03);
  assert.ok(isBonded(await colorAt(page, right[0] + 1, 0)));
  assert.match((await pointAt(page, middle(right), 0)).text, /Body 2/);
  await page.uncheck("[data-solid='0'] input");
  assert.deepEqual(await stretches(page), [right]);
}, withContact([[5, 0, 0], [5, 3, 0]]));
