// Prints how long the page of 100,000 reactions takes to open, and to move and lay itself out again.

import { addressOf, launch } from "./browser.js";

const median = (times) => times.sort((one, other) => one - other)[times.length >> 1];

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
const loads = [];
for (let round = 0; round < 5; round++) {
  await page.goto("about:blank");
  await page.goto(addressOf("long"));
  loads.push(await page.evaluate(() => performance.getEntriesByType("navigation")[0].loadEventStart));
}
const jumps = await page.evaluate(() => {
  const slider = document.getElementById("slider");
  return Array.from({ length: 101 }, (_, round) => {
    const start = performance.now();
    slider.value = (round * 7919) % slider.max;
    slider.dispatchEvent(new Event("input"));
    document.body.getBoundingClientRect();
    return performance.now() - start;
  });
});
console.log(`median: opens in ${median(loads).toFixed(0)} ms, jumps in ${median(jumps).toFixed(1)} ms`);
await browser.close();
