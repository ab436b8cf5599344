// The bytes come from WireWeaver's own Rust derive, run on random schemas of ours.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { readRust } from "../../dist/schema/rust/read.js";
import { cases } from "../schema/fixtures/derive-cases.js";
import { pack } from "../support/portable.js";
import { runEverywhere, trialOf } from "./engines.js";

test("both engines on XS write and read the bytes of WireWeaver's derive", async () => {
  const results = await runEverywhere(
    cases.map(([schema, name, ...samples]) => {
      const type = readRust(schema).types.find((candidate) => candidate.name === name);
      const encodes = samples.map(([value]) => ({ value: pack(value) }));
      return trialOf(type, { maxDepth: 64, encodes, decodes: samples.map(([, hex]) => hex) });
    }),
  );
  cases.forEach(([schema, , ...samples], index) => {
    assert.equal(
      results[index].encoded,
      samples.map(([, hex]) => hex),
      schema,
    );
    assert.equal(
      results[index].decoded,
      samples.map(([value, hex]) => ({ value: pack(value), again: hex })),
      schema,
    );
  });
});

test.run();
