// The reports of heat over time, buckling and derivatives.

import assert from "node:assert/strict";
import { project } from "./browser.mjs";
import { near, pageTest, picture, pointAt } from "./driver.mjs";

/** @type {(name: string, ...flags: string[]) => () => string[]} */
const run = (name, ...flags) => () => ["run", project(`tests/cases/${name}.toml`), ...flags];

pageTest("the slider steps through time on one color scale", run("nafems_t3", "--cells", "12"), async (page) => {
  assert.equal(await page.innerText("#time-label"), "32 s");
  // The side follows a sine, and is at 100 °C after 20 s.
  near(Number(await page.inputValue("#high")), 100, 1);
  const [atEnd, before] = [await pointAt(page, 0, 0), await picture(page)];
  await page.fill("#time", "0");
  assert.equal(await page.innerText("#time-label"), "3.2 s");
  assert.ok((await pointAt(page, 0, 0)).value < 0.1 * atEnd.value);
  assert.notEqual(await picture(page), before);
  near(Number(await page.inputValue("#high")), 100, 1);
  await page.click("tr[data-time='16']");
  assert.equal(await page.innerText("#caption"), "16 s");
  assert.match((await page.locator("section > svg").textContent()) ?? "", /time, s[^]*inside/);
});

pageTest("a buckling factor comes with its caution", run("column", "--cells", "20"), async (page) => {
  assert.match(await page.innerText("#caution"), /^Real parts buckle sooner/);
  await page.click("tr[data-field=mode_2]");
  assert.match(await page.innerText("#legend-title"), /^Mode 2, factor 9\.2/);
});

pageTest("the part is colored by what added material does", run("pipe_faces", "--cells", "8"), async (page) => {
  assert.match(await page.innerText("#legend-title"), /^Added material/);
  // On the bore it is the derivative by that face over its area.
  near(Number(await page.inputValue("#high")), 10.156 / (25 * Math.PI), 0.03);
});
