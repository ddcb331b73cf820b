// Takes the picture of a report that the README shows: `node docs/images/capture.mjs`, after `make test`.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { drawn, launch, open, project, qfiga } from "../../tests/pages/browser.mjs";

const folder = mkdtempSync(join(tmpdir(), "qfiga-"));
qfiga(project(""), "run", "models/bracket_stress.toml", "--out", folder);
const browser = await launch();
const { page } = await open(browser, join(folder, "report.html"));
await page.setViewportSize({ width: 1280, height: 720 });
await page.click("#bands");
await page.waitForTimeout(500);
await drawn(page);
await page.screenshot({ path: project("docs/images/report.png") });
await browser.close();
rmSync(folder, { recursive: true });
