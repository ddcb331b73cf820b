// A test of a page, and what it can do with the mouse. Set SCREENSHOTS to a folder to keep a picture of each.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { drawn, launch, open, qfiga } from "./browser.mjs";

/** @typedef {import("playwright-core").Page} Page */

export const folder = mkdtempSync(join(tmpdir(), "qfiga-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * A test of the page that a command writes.
 * @param {string} name
 * @param {() => string[]} command
 * @param {(page: Page, result: any) => Promise<void>} check
 * @param {(html: string) => string} [edit] Changes the page before it is opened.
 */
export function pageTest(name, command, check, edit) {
  test(name, async () => {
    const result = qfiga(folder, ...command());
    const file = result.files.find((/** @type {string} */ path) => path.endsWith(".html"));
    const path = resolve(folder, file);
    if (edit) writeFileSync(path, edit(readFileSync(path, "utf8")));
    const { page, faults } = await open(browser, path);
    try {
      await check(page, result);
      assert.deepEqual(faults, []);
    } finally {
      if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
      await page.close();
    }
  });
}

/** @type {(page: Page, x: number, y: number) => Promise<[number, number]>} A pixel, from the canvas's middle. */
export async function spot(page, x, y) {
  const box = await page.locator("#canvas").boundingBox();
  assert.ok(box);
  return [box.x + box.width / 2 + x, box.y + box.height / 2 + y];
}

/** @type {(page: Page, x: number, y: number) => Promise<{text: string, value: number, at: number[]}>} */
export async function pointAt(page, x, y) {
  await page.mouse.move(...(await spot(page, x, y)));
  assert.ok(await page.isVisible("#tip"));
  const text = await page.innerText("#tip");
  return { text, value: parseFloat(text.split(": ")[1]), at: text.split("\nat ")[1].split(", ").map(Number) };
}

/** @type {(page: Page, x: number, y: number, button: "left" | "right") => Promise<void>} */
export async function drag(page, x, y, button) {
  await page.mouse.move(...(await spot(page, 0, 0)));
  await page.mouse.down({ button });
  await page.mouse.move(...(await spot(page, x, y)), { steps: 2 });
  await page.mouse.up({ button });
}

/** @type {(page: Page) => Promise<string>} */
export async function picture(page) {
  await drawn(page);
  return page.locator("#canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas) => canvas.toDataURL());
}

/** @type {(page: Page, x: number, y: number) => Promise<number[]>} The color drawn at a pixel. */
export async function colorAt(page, x, y) {
  await drawn(page);
  return page.locator("#canvas").evaluate(
    (/** @type {HTMLCanvasElement} */ canvas, [right, down]) => {
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context?.drawImage(canvas, -Math.round(canvas.width / 2 + right), -Math.round(canvas.height / 2 + down));
      return [...(context?.getImageData(0, 0, 1, 1).data ?? [])];
    },
    [x, y],
  );
}

/** @type {(value: number, expected: number, allowed: number) => void} */
export const near = (value, expected, allowed) =>
  assert.ok(Math.abs(value - expected) <= allowed, `${value}, ${expected}`);

/** A name that must stay text. */
export const MARKUP = '</script><b id="x">&amp;<!--slot-->';
