// Runs every test/**/*.test.js, or the files and folders named, each in a process of its own.
// Files named *.extra.js need more than Node and a C compiler, and run only with --extra.
import { spawn } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { parseArgs, stripVTControlCharacters } from "node:util";
import { installAndBuild, root } from "./prepare.js";

const HUNG_AFTER_MS = 15 * 60_000;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { extra: { type: "boolean" } },
});
const suffix = values.extra ? ".extra.js" : ".test.js";

function filesIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  const files = readdirSync(path, { recursive: true }).filter((file) => file.endsWith(suffix));
  return files.sort().map((file) => join(path, file));
}

function runFile(file) {
  return new Promise((resolve) => {
    const stdio = ["ignore", "pipe", "pipe"];
    const child = spawn(process.execPath, [file], { stdio, timeout: HUNG_AFTER_MS });
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk));
    child.stderr.on("data", (chunk) => (output += chunk));
    child.on("close", (status) => resolve({ status, output }));
  });
}

/** Reads uvu's summary. A crash, a skipped test or a file without tests counts as a failure. */
function tally({ status, output }) {
  const text = stripVTControlCharacters(output);
  const count = (label) => Number(text.match(new RegExp(`^ +${label}: +(\\d+)$`, "m"))?.[1] ?? 0);
  const passed = count("Passed");
  const failed = count("Total") - passed + count("Skipped");
  return { passed, failed: failed || (status !== 0 || passed === 0 ? 1 : 0) };
}

installAndBuild();
process.chdir(root);
const queue = (positionals.length > 0 ? positionals : ["test"]).flatMap(filesIn);
const totals = { passed: 0, failed: 0 };

async function work() {
  for (let file = queue.shift(); file; file = queue.shift()) {
    const started = performance.now();
    const result = await runFile(file);
    const { passed, failed } = tally(result);
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    totals.passed += passed;
    totals.failed += failed;
    console.log(`${failed ? "FAIL" : "ok  "} ${file} (${passed} in ${seconds} s)`);
    if (failed) console.log(result.output);
  }
}

await Promise.all(Array.from({ length: Math.min(4, availableParallelism()) }, work));
console.log(`${totals.passed} passed, ${totals.failed} failed`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;
