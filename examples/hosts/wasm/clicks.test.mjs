// Runs the WebAssembly module, which `../run` builds into `pkg`.

import assert from "node:assert/strict";
import { test } from "node:test";

import { listen } from "./host.mjs";
import bindings from "./pkg/clicks.js";

const { Clicks } = bindings;

test("a second press within 300 ms makes a double click", () => {
  const machine = Clicks.start();
  assert.deepEqual([...machine.update(0, true)], []);
  assert.deepEqual([...machine.update(299, true)], [2]);
  assert.equal(machine.deadline, undefined);
});

test("a late host still gets the single click before the next press", () => {
  const machine = Clicks.start();
  machine.update(0, true);
  assert.deepEqual([...machine.update(100, false)], []);
  assert.equal(machine.deadline, 200);
  assert.deepEqual([...machine.update(5000, true)], [1]);
  assert.equal(machine.deadline, 300);
});

test("a time that is negative or no number is an error, and does no harm", () => {
  const machine = Clicks.start();
  machine.update(0, true);
  assert.throws(() => machine.update(-1, true), /negative/);
  assert.throws(() => machine.update(NaN, true), /NaN/);
  assert.deepEqual([...machine.update(300, false)], [1]);
});

test("the host wakes the machine at its deadline", { timeout: 60_000 }, async () => {
  const count = await new Promise((resolve) => listen(Clicks.start(), resolve)());
  assert.equal(count, 1);
});
