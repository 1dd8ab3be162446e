// Takes the README's picture of the crossing, and saves it under the name that is its argument.

import { addressOf, launch } from "./browser.js";

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1160, height: 640 } });
await page.goto(`${addressOf("crossing")}#at=3`);
await page.screenshot({ path: process.argv[2] });
await browser.close();
