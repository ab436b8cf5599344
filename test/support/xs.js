// Runs scripts and devices on real XS. The options are those of src/sim/launch.ts and device.ts.
import { fileURLToPath } from "node:url";
import * as sim from "../../dist/sim/device.js";

// The hosts and the kernel must build without warnings.
process.env.WWX_STRICT_C = "1";

function pathOf(location) {
  return location instanceof URL ? fileURLToPath(location) : location;
}

/**
 * Bundles a script and runs it to its end. The script imports `data` and `report` from
 * "wireweaver-xs/sim". Resolves to `{ report, reports, output }`; rejects if the script throws.
 */
export function runOnXs(entryFile, options) {
  return sim.runScript(pathOf(entryFile), options);
}

/** Starts a project. Resolves to `{ address, stop(), kill(), restart(), setPin(), call(), ... }`. */
export function startDevice(project, options) {
  return sim.startDevice(pathOf(project), options);
}
