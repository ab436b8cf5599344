// npm run fuzz -- [minutes]: fuzzes the kernel, for 30 minutes unless told otherwise. Needs clang.
import { join } from "node:path";
import { installAndBuild, root } from "../scripts/prepare.js";

const minutes = Number(process.argv[2] ?? 30);
if (!(minutes > 0)) {
  console.error("usage: npm run fuzz -- [minutes]");
  process.exit(2);
}
installAndBuild();
const { buildFuzzer, runFuzzer } = await import("./fuzzer.js");
const folder = join(root, "build/fuzz");
await buildFuzzer(folder);
const flags = [`-max_total_time=${Math.ceil(minutes * 60)}`, "-print_final_stats=1"];
process.exitCode = runFuzzer(folder, flags, { stdio: "inherit" }).status ?? 1;
