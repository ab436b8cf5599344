import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { layoutHash } from "../../dist/compiler/introspection/index.js";
import { exportCrate, exportRust } from "../../dist/schema/export/index.js";
import { loadSchema } from "../../dist/schema/load.js";
import { readRust } from "../../dist/schema/rust/read.js";
import { namedTypesOf } from "../../dist/schema/walk.js";
import { apis } from "../support/random-schema.js";
import { fixture, folderOf, schemaOf } from "./support.js";

const readCrate = async (api) =>
  (await loadSchema(folderOf(Object.fromEntries(exportCrate(api)))())).api;

test("export and then reading gives the same model", () => {
  const property = fc.property(apis, (api) => deepStrictEqual(readRust(exportRust(api)), api));
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test("an exported crate reads as the same model", async () => {
  const property = fc.asyncProperty(apis, async (api) =>
    deepStrictEqual(await readCrate(api), api),
  );
  await fc.assert(property, { seed: 4, numRuns: 30 });
});

/** An API with a type called Mode of its own and another from a crate of this name. */
function withForeignMode(name) {
  const api = readRust(
    schemaOf("fn a(own: Mode, other: Other);", "struct Mode; struct Other { text: String }"),
  );
  const crate = { name, version: { major: 2, minor: 0, patch: 0 } };
  Object.assign(api.root.resources[0].parameters[1].type, { name: "Mode", crate });
  api.crate.gid = 9;
  return { ...api, types: namedTypesOf(api.root) };
}

test("a crate keeps other crates apart, and one file renames what clashes", async () => {
  const api = withForeignMode("lab-units");
  deepStrictEqual(await readCrate(api), api);
  const flat = readRust(exportRust(api));
  assert.equal(
    flat.types.map(({ name }) => name),
    ["Mode", "LabUnitsMode"],
  );
  assert.equal(layoutHash(flat), layoutHash(api));
});

test("crates that use one another's types are exported with their imports", async () => {
  const { api } = await loadSchema(fixture("crates/logger"));
  assert.match(exportCrate(api).get("src/lib.rs"), "pub use ww_date_time::Stamp;");
  deepStrictEqual(await readCrate(api), api);
});

test("a device's text cannot leave its comment, its string or the folder", () => {
  const api = withForeignMode('../../x"\n');
  api.root.docs = ["a\n}\nfn evil() {}", "\x1b[2J\r"];
  api.crate.name = 'a"; \\';
  const text = exportRust(api);
  assert.equal(
    [readRust(text).root.docs, readRust(text).crate.name],
    [api.root.docs, api.crate.name],
  );
  assert.not.ok(text.includes("\x1b"));
  assert.equal([...exportCrate(api).keys()].slice(2), [
    "crates/x_/Cargo.toml",
    "crates/x_/src/lib.rs",
  ]);
});

test("names that Rust reserves are changed without changing the layout", () => {
  const api = readRust(schemaOf("fn a(b: T);", "struct T;"));
  api.root.resources[0].name = "self";
  api.types[0].name = "String";
  assert.equal(layoutHash(readRust(exportRust(api))), layoutHash(api));
});

test("defaults can be left out", () => {
  const api = readRust(schemaOf("fn a(#[default = None] b: Option<u8>);"));
  assert.match(exportRust(api), "#[default = None]");
  assert.not.match(exportRust(api, { defaults: false }), "#[default");
});

test.run();
