// Needs clang with libFuzzer.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { buildFuzzer, KERNEL, runFuzzer } from "../../fuzz/fuzzer.js";
import { scratchFolder } from "../support/projects.js";

const SHORT_RUN = ["-seed=1", "-runs=60000"];

async function fuzz(kernel) {
  const folder = scratchFolder();
  await buildFuzzer(folder, kernel);
  return runFuzzer(folder, SHORT_RUN);
}

function kernelWith(file, sound, broken) {
  const kernel = scratchFolder();
  cpSync(KERNEL, kernel, { recursive: true });
  const source = readFileSync(join(kernel, file), "utf8");
  assert.ok(source.includes(sound), `${file} no longer has ${sound}`);
  writeFileSync(join(kernel, file), source.replace(sound, broken));
  return kernel;
}

test("the kernel keeps its invariants over a short seeded run", async () => {
  const { status, stderr } = await fuzz(KERNEL);
  assert.is(status, 0, stderr.slice(-4000));
  assert.match(stderr, /Done 60000 runs/);
});

test("that run finds a read beyond a payload", async () => {
  const { stderr } = await fuzz(
    kernelWith("wwx_cursor.h", "count <= end - start)", "count <= end - start + 1)"),
  );
  assert.match(stderr, /heap-buffer-overflow|invariant \d broken/);
});

test("that run finds a frame taken out of order", async () => {
  const { stderr } = await fuzz(kernelWith("wwx_serial.c", "if (ahead > 0 || line", "if (line"));
  assert.match(stderr, /invariant 4 broken/);
});

test.run();
