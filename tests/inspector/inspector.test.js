// Uses the inspector as a person would, with real key presses, drags and clicks.

import { deepEqual, equal, match, ok } from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { addressOf, launch } from "./browser.js";

const browser = await launch();
after(() => browser.close());
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });

/** Errors, dialogs and requests for anything but the page itself. */
const mishaps = [];
page.on("pageerror", (error) => mishaps.push(error.message));
page.on("console", (message) => mishaps.push(message.text()));
page.on("dialog", (dialog) => mishaps.push(dialog.message()));
page.on("request", (request) => request.isNavigationRequest() || mishaps.push(request.url()));

function onPage(name, title, body) {
  test(title, async () => {
    mishaps.length = 0;
    await page.goto("about:blank");
    await page.goto(addressOf(name));
    await body();
    deepEqual(mishaps, []);
  });
}

/** The text of each match, with a space between its children. */
const texts = (selector) =>
  page.$$eval(selector, (all) => all.map((it) => [...it.childNodes].map((child) => child.textContent).join(" ")));
const contents = (selector) => page.locator(selector).allTextContents();
const moment = async () => (await texts("#moment"))[0];
const waiting = () => contents("#source mark.waits");
const badges = () => contents("#source .badge");
const variables = () => texts(".variable");

async function press(...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

async function clickColumn(position) {
  const box = await page.locator(`.column[data-position="${position}"]`).boundingBox();
  await page.mouse.click(box.x + box.width / 2, box.y + box.height - 12);
}

async function dragSliderTo(fraction) {
  const { x, y, width, height } = await page.locator("#slider").boundingBox();
  await page.mouse.move(x + width / 4, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width * fraction, y + height / 2, { steps: 5 });
  await page.mouse.up();
}

onPage("depot", "the source is shown as written, with its line numbers", async () => {
  const file = readFileSync("machines.rs", "utf8").split("\n");
  await press("Home");
  const lines = await page.$$eval(".line", (all) => all.map((it) => [it.dataset.number, it.textContent]));
  deepEqual(lines.map(([, text]) => text), lines.map(([number]) => file[number - 1].slice(4)));
  deepEqual([lines[0][1], lines.at(-1)[1]], ["/// Sends out a van for each order.", "}"]);
});

onPage("depot", "arrow keys step back and forth, and stop at the ends", async () => {
  equal(await moment(), "instant 0 of 10 0s");
  deepEqual(await waiting(), ["every parcel in order"]);
  deepEqual(await variables(), ["orders 0"]);
  await press("ArrowRight");
  equal(await moment(), "instant 1 of 10 1s");
  deepEqual(await contents(".chip"), ["Order(7)", "Open(true)"]);
  deepEqual(await texts(".variable.changed"), ["orders 1 0"]);
  await press("ArrowLeft", "ArrowLeft", "ArrowLeft");
  equal(await moment(), "start 0s");
  deepEqual(await variables(), []);
  await press("End", "ArrowRight");
  equal(await moment(), "end 15s");
});

onPage("depot", "the slider follows a drag, and keys step once while it has the focus", async () => {
  await dragSliderTo(0.5);
  equal(await moment(), "instant 5 of 10 6s");
  await press("ArrowRight");
  equal(await moment(), "instant 6 of 10 7s");
  equal(await page.inputValue("#slider"), "7");
});

onPage("depot", "a click on the timeline goes there, and a port's buttons to its next use", async () => {
  await clickColumn(8);
  equal(await moment(), "instant 7 of 10 10s");
  deepEqual(await texts("#reaction"), ["A timer → Delivered(7) Waiting"]);
  await page.getByTitle("Next Order").click();
  equal(await moment(), "instant 9 of 10 12s");
  await page.getByTitle("Previous Strike").click();
  equal(await moment(), "instant 5 of 10 6s");
  deepEqual(await contents(".lane.out .pulse"), ["7", "8"]);
});

onPage("depot", "keys and clicks lead into pool members and their parts", async () => {
  await clickColumn(4);
  deepEqual(await texts(".machine"), ["Depot ", "vans[0] Van", "vans[1] Van", "Gate line 21"]);
  await page.getByText("2 machines ›").click();
  deepEqual([await waiting(), await badges(), await variables()], [["await 5s"], ["5s left"], ["parcel 7"]]);
  await press("ArrowDown");
  deepEqual([await waiting(), await variables()], [["run Gate()"], ["parcel 8"]]);
  await page.getByText("open ›").click();
  deepEqual(await contents("#path button"), ["Depot", "vans[1]", "Gate"]);
  deepEqual([await waiting(), await badges()], [["sustain open"], ["2s left"]]);
  await press("ArrowLeft");
  match(await page.textContent("#notice"), /not running/);
  deepEqual(await waiting(), []);
});

onPage("depot", "a timer stands still while it is suspended, and runs on to the end", async () => {
  await clickColumn(5);
  await press("ArrowDown");
  deepEqual(await badges(), ["4s left, suspended"]);
  await press("ArrowRight");
  deepEqual(await badges(), ["4s left"]);
  await press("ArrowRight");
  deepEqual(await badges(), ["3s left"]);
  await press("Shift+ArrowRight");
  equal(await moment(), "instant 7 of 10 10s");
  await press("End");
  deepEqual([await badges(), await variables()], [["4s left"], ["parcel 9"]]);
});

onPage("depot", "the address keeps the place", async () => {
  await press("ArrowRight", "ArrowDown");
  await page.waitForURL(/#at=2&machine=1$/);
  await page.reload();
  equal(await moment(), "instant 1 of 10 1s");
  deepEqual(await variables(), ["parcel 7"]);
});

onPage("hostile", "text stays text", async () => {
  const words = [
    "</script><script>window.hacked = true</script>",
    "<!--<script>",
    '<img src=x onerror="window.hacked = true">',
    '<!-- piece --> &amp; \\ " ${1} \u2028 \0 \r\n 😀',
  ];
  for (const word of words) {
    await press("ArrowRight");
    deepEqual(await contents(".chip.in, .chip.out"), [`Hear(${word})`, `Say(${word})`]);
    deepEqual(await contents(".variable .value"), [word]);
  }
  deepEqual(await contents(".lane.in .pulse"), words);
  deepEqual(await waiting(), ["await hear"]);
  ok((await page.textContent("#source")).includes('// </script><img src=x onerror="window.hacked'));
  equal(await page.evaluate(() => window.hacked), undefined);
  deepEqual([await page.locator("script").count(), await page.locator("img, b").count()], [2, 0]);
});

onPage("long", "of 100,000 reactions only those in sight are in the page", async () => {
  await press("End", "ArrowLeft");
  equal(await moment(), "instant 99,998 of 99,999 1min 39.998s");
  deepEqual([await variables(), await waiting()], [["total 99998 99997"], ["halt"]]);
  await dragSliderTo(0.5);
  const position = Number(await page.inputValue("#slider"));
  ok(Math.abs(position - 50_000) < 500);
  await clickColumn(position + 2);
  deepEqual(await contents(".variable .value"), [String(position + 1)]);
  ok((await page.locator("*").count()) < 500);
});

onPage("crowd", "a pool of 1,000 is listed a page at a time", async () => {
  deepEqual(await badges(), ["1,000 machines ›"]);
  await page.getByText("801 more…").click();
  deepEqual([await contents("#path button"), await badges()], [["Crowd", "sleepers[199]"], ["3min 29s left"]]);
  ok((await page.locator(".machine").count()) <= 202);
});

onPage("plain", "a machine that does not ask still has its timeline", async () => {
  await press("ArrowRight");
  deepEqual(await contents(".chip"), ["Press", "Ring"]);
  equal(await page.locator(".pulse").count(), 6);
  ok(await page.getByText("#[derive(Debug)]").isVisible());
});

onPage("empty", "a recording without reactions opens", async () => {
  await press("ArrowRight", "End", "ArrowDown");
  equal(await moment(), "start 0s");
});

onPage("panic", "a panic shows the state before it", async () => {
  await press("End");
  deepEqual(await texts("#reaction"), ["By(0) → no output Panicked"]);
  deepEqual(await variables(), ["rest 25"]);
  match(await page.textContent("#notice"), /state before/);
});

onPage("counter_example", "a counter-example opens the same way", async () => {
  await press("End", "ArrowLeft");
  deepEqual([await waiting(), await badges()], [["await 90min"], ["1h 30min left"]]);
  await press("ArrowRight");
  deepEqual(await contents(".chip.out"), ["Burnt"]);
});

onPage("bounded", "a bounded recording starts from the state that it had reached", async () => {
  await press("Home");
  equal(await moment(), "start 989ms");
  match(await page.textContent("#reaction"), /after 990 that were not kept/);
  deepEqual([await variables(), await waiting(), await badges()], [["total 989"], ["sustain odd"], ["1ms left"]]);
  match(await page.locator(".lane.level .span").first().getAttribute("class"), /\bon\b/);
});

onPage("inline", "the let form is shown too", async () => {
  await press("End");
  deepEqual([await waiting(), await badges(), await variables()], [["await 1min"], ["20s left"], ["minutes 2"]]);
});

onPage("assembled", "the outline stands in for a text that a macro put together", async () => {
  await press("End");
  deepEqual([await waiting(), await badges()], [["await 5s", "halt"], ["3s left"]]);
  match(await page.textContent("#notice"), /outline/);
});

test("a program has the text only of machines that ask and are recorded", () => {
  const program = readFileSync(join(process.env.PAGES, "program"));
  const comments = ["Even if no van is free", "a machine that does not ask", "a machine that nobody records"];
  deepEqual(comments.map((comment) => program.includes(comment)), [true, false, false]);
});
