// Running qfiga, and opening its pages in headless Chromium.

import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @type {(path: string) => string} The absolute path of a file of the project. */
export const project = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/**
 * Runs the program that QFIGA names, and returns its JSON.
 * @param {string} folder
 * @param {string[]} words
 */
export function qfiga(folder, ...words) {
  const program = resolve(process.env.QFIGA ?? project("target/debug/qfiga"));
  return JSON.parse(execFileSync(program, [...words, "--json"], { cwd: folder, encoding: "utf8", stdio: "pipe" }));
}

/** Starts the browser that CHROMIUM names, or one on the PATH. */
export function launch() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) => folders.map((f) => join(f, name)));
  const executablePath = process.env.CHROMIUM ?? found.find((path) => existsSync(path));
  if (!executablePath) throw new Error("no chromium on the PATH; install it, or set CHROMIUM");
  // WebGL is drawn in software, so that no graphics card is needed.
  const args = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({ executablePath, args: [...args, "--disable-component-update", "--disable-sync"] });
}

/**
 * Opens a page offline, and collects its errors and whatever else it tries to load.
 * @param {import("playwright-core").Browser} browser
 * @param {string} path
 */
export async function open(browser, path) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, offline: true });
  const address = pathToFileURL(path).href;
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  await page.goto(address);
  await page.waitForSelector("body[data-state]");
  if (await page.isVisible("#message")) throw new Error(`${await page.textContent("#message")}`);
  await drawn(page);
  return { page, faults };
}

/** @param {import("playwright-core").Page} page Waits until what was asked for is drawn. */
export const drawn = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
