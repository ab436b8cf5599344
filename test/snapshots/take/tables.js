// What `wwx gen` writes: the tables, the layout hash, and introspection with its extension.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { generateFiles } from "../../../dist/compiler/generate.js";
import { scratchFolder } from "../../support/projects.js";

export async function tables() {
  const schema = fileURLToPath(new URL("../fixtures/sample.rs", import.meta.url));
  const { outputs } = await generateFiles(schema, { outDir: scratchFolder() });
  return readFileSync(outputs[0], "utf8");
}
