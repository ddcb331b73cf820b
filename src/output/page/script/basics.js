// Vectors, numbers as text, and access to the document.

/** @typedef {number[]} Vec Three coordinates. */

/** @type {(a: Vec, b: Vec) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vec, b: Vec) => Vec} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vec, factor: number) => Vec} */
const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];

/** @type {(a: Vec, b: Vec, factor: number) => Vec} The vector a + factor b. */
const moved = (a, b, factor) => [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];

/** @type {(a: Vec) => number} */
const norm = (a) => Math.sqrt(dot(a, a));

/** @type {(a: Vec) => Vec} */
const unit = (a) => scaled(a, 1 / (norm(a) || 1));

/** @type {(array: ArrayLike<number>, index: number) => Vec} One of the triples in a flat array. */
const triple = (array, index) => [array[3 * index], array[3 * index + 1], array[3 * index + 2]];

/** @type {(color: string) => Vec} Red, green and blue from 0 to 255, for "#rrggbb". */
const channels = (color) => [1, 3, 5].map((start) => parseInt(color.slice(start, start + 2), 16));

/**
 * A number to a few significant digits.
 * @param {number} value
 * @param {number} [digits]
 */
function brief(value, digits = 4) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e6)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  return String(Number(value.toPrecision(digits)));
}

/** @type {(radius: number) => number} The decimals with which to give a point of a part of some size. */
const decimalsFor = (radius) => Math.min(Math.max(Math.ceil(3.5 - Math.log10(radius)), 0), 12);

/** @param {Float32Array} values The least and the greatest of them are given, leaving out NaN. */
function extremesOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @type {(id: string) => HTMLSelectElement} */
const menu = (id) => /** @type {HTMLSelectElement} */ (element(id));

/** @type {(selector: string) => HTMLElement[]} */
const elements = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

/** @type {(id: string) => boolean} */
const pressed = (id) => element(id).getAttribute("aria-pressed") === "true";

/** @type {(id: string, state: boolean) => void} */
const press = (id, state) => element(id).setAttribute("aria-pressed", String(state));

/**
 * Makes a button switch on and off.
 * @param {string} id
 * @param {() => void} changed
 */
function toggle(id, changed) {
  element(id).addEventListener("click", () => {
    press(id, !pressed(id));
    changed();
  });
}
