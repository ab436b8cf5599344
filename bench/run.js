// The cost of one request, from bytes readable to bytes written. docs/performance.md has the method.
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { installAndBuild } from "../scripts/prepare.js";

const { values } = parseArgs({
  options: {
    json: { type: "boolean" },
    target: { type: "string" },
    engine: { type: "string", multiple: true },
  },
});
installAndBuild();
const { measureRow, PLAN, TARGETS } = await import("./requests/measure.js");

function chooseTargets() {
  if (values.target in TARGETS) return [values.target];
  if (values.target) {
    console.error(`--target is one of ${Object.keys(TARGETS).join(", ")}`);
    process.exit(2);
  }
  const missing = ["qemu-system-arm", "arm-none-eabi-gcc"].find(
    (tool) => spawnSync(tool, ["--version"]).error,
  );
  if (missing) console.error(`Leaving out cortex-m4, which needs ${missing}.`);
  return missing ? ["host"] : Object.keys(TARGETS);
}

function printLine(cells) {
  console.log(
    cells.map((cell, index) => (index < 2 ? cell.padEnd(11) : String(cell).padStart(13))).join(""),
  );
}

function printTable(target, rows) {
  printLine([target, "", TARGETS[target].unit, "JSON / this", "slots", "chunk bytes", "mallocs"]);
  for (const { workload, engine, cost, slots, chunkBytes, mallocs } of rows) {
    const json = rows.find((row) => row.workload === workload && row.engine === "json-lines");
    const heap = [slots, chunkBytes, mallocs].map((figure) => Number(figure.toFixed(2)));
    printLine([workload, engine, cost, json ? (json.cost / cost).toFixed(2) : "", ...heap]);
  }
}

const rows = [];
for (const target of chooseTargets()) {
  for (const [workload, engine] of PLAN) {
    if (values.engine?.includes(engine) ?? true)
      rows.push(await measureRow(target, workload, engine));
  }
  if (!values.json)
    printTable(
      target,
      rows.filter((row) => row.target === target),
    );
}
if (values.json) console.log(JSON.stringify({ rows }));
