// How wwx gen scales with a schema's size, and how fast the command starts. Both are ratios within
// one run. Exits with 1 if either misses its target.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installAndBuild, root } from "../scripts/prepare.js";

installAndBuild();
const { generateFiles } = await import("../dist/compiler/generate.js");
const { messageSizes } = await import("../dist/compiler/message-sizes.js");

const WWX = join(root, "dist/cli/main.js");
const RESOURCES_IN_GROUP = 5;
/** "About ten times", for ten times the resources. */
const MOST_GROWTH = 13;
const MOST_START_UP = 3;

/** Five resources, with docs, and a struct and an enum of their own. */
function group(n) {
  const resources = `
    /// Does step ${n}.
    fn step_${n}(input: Input${n}, count: u16) -> Result<u32, Fault${n}>;
    fn stop_${n}();
    property!(rw level_${n}[]: f32);
    stream!(samples_${n}: Input${n});
    sink!(upload_${n}: [u8]);`;
  const types = `
    #[derive_shrink_wrap] struct Input${n} { x_${n}: f32, name: Option<String>, flags: U3 }
    #[derive_shrink_wrap] #[ww_repr(u4)] enum Fault${n} { Busy, Code${n}(u8) }`;
  return { resources, types };
}

const SHAPES = {
  "in one trait": (groups) =>
    `#[ww_trait] trait Root { ${groups.map((g) => g.resources).join("")} }`,
  "in traits of 5": (groups) => {
    const mounts = groups.map((_, n) => `ww_impl!(part_${n}: Part${n});`);
    const traits = groups.map((g, n) => `#[ww_trait] trait Part${n} { ${g.resources} }`);
    return `#[ww_trait] trait Root { ${mounts.join("\n")} }\n${traits.join("\n")}`;
  },
};

/** The least time of each job, taking turns so that a busy machine slows all alike. */
async function leastTimes(rounds, jobs) {
  const times = jobs.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) {
      const startedAt = performance.now();
      await job();
      times[index] = Math.min(times[index], performance.now() - startedAt);
    }
  }
  return times;
}

function node(...args) {
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(stderr);
}

function report(title, [base, time], most) {
  const ratio = time / base;
  const times = `${time.toFixed(0)} ms against ${base.toFixed(0)} ms`;
  console.log(`${title}: ${times}, ${ratio.toFixed(1)} times (at most ${most})`);
  if (ratio > most) process.exitCode = 1;
}

const folder = mkdtempSync(join(tmpdir(), "wwx-bench-"));
try {
  for (const [shape, spell] of Object.entries(SHAPES)) {
    const schemas = [500, 5000].map((count) => {
      const groups = Array.from({ length: count / RESOURCES_IN_GROUP }, (_, n) => group(n));
      const path = join(folder, `api${count}.rs`);
      writeFileSync(path, spell(groups) + groups.map((g) => g.types).join(""));
      return path;
    });
    const title = `5,000 against 500 resources ${shape}`;
    const warm = schemas.map((path) => async () => messageSizes((await generateFiles(path)).api));
    report(`${title}, compiling alone`, await leastTimes(7, warm), MOST_GROWTH);
    const whole = schemas.map((path) => () => node(WWX, "gen", path));
    report(`${title}, wwx gen`, await leastTimes(3, whole), MOST_GROWTH);
  }
} finally {
  rmSync(folder, { recursive: true });
}

const starts = [() => node("-e", "0"), () => node(WWX, "--help")];
report("wwx --help against node -e 0", await leastTimes(20, starts), MOST_START_UP);
