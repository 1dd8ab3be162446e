// The manual's own tests cannot build these examples, so its pages quote them. This keeps the
// quotations true: each block of Rust or JavaScript has to stand in a source, but for indentation.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const PAGES = {
  "bevy.md": ["bevy/src/lib.rs"],
  "rollback.md": ["rollback/src/duel.rs", "rollback/src/simulation.rs"],
  "webassembly.md": ["wasm/src/lib.rs", "wasm/host.mjs"],
};

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8").replace(/^ +/gm, "");

for (const [page, sources] of Object.entries(PAGES)) {
  test(`${page} quotes its example`, () => {
    const blocks = [...read(`../../docs/${page}`).matchAll(/^```(?:rust|js)\n(.*?)^```/gms)];
    assert.notEqual(blocks.length, 0);
    for (const [, block] of blocks) {
      assert.ok(sources.some((source) => read(source).includes(block)), `not found:\n${block}`);
    }
  });
}
