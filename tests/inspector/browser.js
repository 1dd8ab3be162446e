// Starts Chromium, and opens the pages that `run` has had written.

import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export function launch() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM,
    // Chromium cannot have its sandbox as root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-background-networking", "--disable-quic"],
  });
}

export const addressOf = (name) => pathToFileURL(join(process.env.PAGES, `${name}.html`)).href;
