import { deepStrictEqual } from "node:assert";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { decodePlain, encodePlain } from "../../dist/codec/plain.js";
import { compileTypes } from "../../dist/compiler/type-programs.js";
import { readRust } from "../../dist/schema/rust/read.js";
import { cases } from "./fixtures/derive-cases.js";
import { hex } from "./support.js";

test("from schema text to bytes, random values come out as WireWeaver's derive writes them", () => {
  assert.is(cases.length, 130);
  for (const [schema, name, ...samples] of cases) {
    const type = readRust(schema).types.find((declared) => declared.name === name);
    const { programs, addresses } = compileTypes([type]);
    for (const [value, expected] of samples) {
      assert.is(hex(encodePlain(programs, addresses[0], value)), expected, schema);
      const bytes = Uint8Array.from(Buffer.from(expected, "hex"));
      deepStrictEqual(decodePlain(programs, addresses[0], bytes), value, schema);
    }
  }
});

test.run();
