// Gives the same cases to the TypeScript engine on Node, and to both engines on XS.
import * as assert from "uvu/assert";
import { compileTypes } from "../../dist/compiler/type-programs.js";
import { readRust } from "../../dist/schema/rust/read.js";
import { runOnXs } from "../support/xs.js";
import { runTrials } from "./trials.js";

export function trialOf(type, cases) {
  const { programs, addresses } = compileTypes([type]);
  return { code: [...programs.code], names: programs.names, type: addresses[0], ...cases };
}

/** Returns the results, having checked that all three agree. */
export async function runEverywhere(trials) {
  const expected = runTrials(trials);
  for (const engine of ["xs", "xs-js"]) {
    const { reports } = await runOnXs(new URL("trials-on-xs.js", import.meta.url), {
      engine,
      data: trials,
    });
    assert.is(reports.length, trials.length);
    expected.forEach((result, index) =>
      assert.equal(reports[index], result, `${engine}, trial ${index}`),
    );
  }
  return expected;
}

/** A type in the schema's syntax, which may use the types that `declarations` has. */
export function typeOf(text, declarations = "") {
  const api = readRust(`${declarations}\n#[ww_trait] trait Root { fn get() -> ${text}; }`);
  return api.root.resources[0].returns;
}
