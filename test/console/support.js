// Starts `wwx console`, and opens its page in Chromium.
import { chromium } from "playwright-core";
import * as assert from "uvu/assert";
import { eventually, startWwx } from "../support/projects.js";

const PATIENCE_MS = 60_000;
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const CHAMBER = new URL("fixtures/chamber", import.meta.url);

/** Resolves to `{ url, stop() }`; `stop` presses Ctrl-C and resolves to the command's result. */
export async function startConsole(...args) {
  const running = startWwx(["console", "--port", "0", ...args]);
  await eventually(() => running.stdout.includes("\n") || running.child.exitCode !== null);
  if (!running.stdout) throw new Error((await running.done).stderr);
  const stop = () => {
    running.child.kill("SIGINT");
    return running.done;
  };
  return { url: running.stdout.trim(), stop };
}

export function launchBrowser() {
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  return chromium.launch({ executablePath, args: FLAGS });
}

/** A tab, which notes as a mishap each error, dialog, and request to anywhere but the console. */
export class Tab {
  mishaps = [];

  static async open(browser, url, { prepare, ...options } = {}) {
    const tab = new Tab(await browser.newPage(options), new URL(url).origin);
    await prepare?.(tab.page);
    await tab.page.goto(url);
    return tab;
  }

  constructor(page, origin) {
    this.page = page;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.mishaps.push(error.stack));
    page.on("dialog", (dialog) => this.mishaps.push(`dialog: ${dialog.message()}`));
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== origin) this.mishaps.push(request.url());
    });
    page.on("console", (message) => {
      const isRefusal = /Content Security Policy|Trusted/.test(message.text());
      if (isRefusal) this.mishaps.push(message.text());
    });
  }

  card(path) {
    return this.page.getByRole("region", { name: path, exact: true });
  }

  press(path, button) {
    return this.card(path).getByRole("button", { name: button, exact: true }).click();
  }

  /** Resolves once the text of `locator` is `expected`, or matches it if that is a pattern. */
  async shows(locator, expected) {
    const matches = (text) => expected.test?.(text) ?? text === expected;
    let texts;
    const isShown = async () => (texts = await locator.allTextContents()).some(matches);
    await eventually(isShown).catch(() => {
      assert.unreachable(`expected ${expected}, saw ${JSON.stringify(texts)} ${this.mishaps}`);
    });
  }

  hasValue(path, expected) {
    return this.shows(this.card(path).locator(".current"), expected);
  }

  hasOutcome(path, expected) {
    return this.shows(this.card(path).locator(".outcome"), expected);
  }

  hasStatus(expected) {
    return this.shows(this.page.getByRole("status", { name: "Connection" }), expected);
  }

  hasLogged(expected) {
    return this.shows(this.page.getByRole("log").locator(".line"), expected);
  }

  async close() {
    await this.page.close();
    assert.equal(this.mishaps, []);
  }
}
