// The bytes are those that WireWeaver's own tests and documents assert.
import { readFileSync } from "node:fs";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { fromJson } from "../../dist/client/json-input.js";
import { pack } from "../support/portable.js";
import { runEverywhere, trialOf, typeOf } from "./engines.js";

const read = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const declarations = read("vector-types.rs");
const RAW_BYTES = 2;

/** A `Count` is a bare number on a scope's list of sizes, which is how a vector of units is written. */
function prepare(vector) {
  const type = typeOf(vector.type.replaceAll("Count", "Vec<()>"), declarations);
  const members = vector.type.slice(1, -1).split(", ");
  const json = vector.type.includes("Count")
    ? vector.value.map((part, index) => (members[index] === "Count" ? Array(part).fill([]) : part))
    : vector.value;
  const value = json === undefined ? undefined : pack(fromJson(type, json));
  const trial = trialOf(type, {
    encodes: vector.decodeOnly ? [] : [{ value }],
    decodes: [vector.hex],
  });
  if (vector.type === "Vec<Evolved>") {
    const evolved = trial.code[trial.type + 1];
    const typeOfSecondField = evolved + 3 + 3 + 1;
    trial.code[typeOfSecondField] = RAW_BYTES;
  }
  return { ...vector, value, trial };
}

const vectors = JSON.parse(read("wireweaver-vectors.json")).map(prepare);
const results = await runEverywhere(vectors.map(({ trial }) => trial));

vectors.forEach(({ name, value, hex, decodeOnly }, index) => {
  test(name, () => {
    const { encoded, decoded } = results[index];
    assert.equal(encoded, decodeOnly ? [] : [hex]);
    if (value === undefined) assert.is(decoded[0], "malformed");
    else assert.equal(decoded[0].value, value);
  });
});

test.run();
