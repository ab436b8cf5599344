// The bundled client in Chromium, over a stand-in for a Web Serial port.
import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readRust } from "../../dist/schema/rust/read.js";
import { bundleForBrowser } from "./support/bundle.js";

test("in a browser, a device describes itself and answers a call", async () => {
  const chunks = await bundleForBrowser(new URL("support/page.js", import.meta.url));
  const server = createServer(({ url }, response) => {
    const chunk = chunks.find(({ fileName }) => url === `/${fileName}`);
    response.setHeader("content-type", chunk ? "text/javascript" : "text/html");
    response.end(chunk?.code ?? "<!doctype html>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath }).finally(() => server.unref());
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    const model = readRust("#[ww_trait] trait Doubler { fn twice(x: u8) -> u16; }");
    const outcome = await page.evaluate(async (api) => (await import("/page.js")).run(api), model);
    assert.equal(outcome, { result: 42, code: "bad-address", closed: true });
  } finally {
    await browser.close();
    server.close();
  }
});

test.run();
