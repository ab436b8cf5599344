// Bundles the console's page, from the compiled modules in dist/, into dist/console/site.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { rollup } from "rollup";
import { root } from "./prepare.js";

const STYLES = ["theme", "controls", "layout", "cards", "panels"];
const source = join(root, "src/console/page");
const site = join(root, "dist/console/site");

const build = await rollup({
  input: join(root, "dist/console/page/main.js"),
  plugins: [nodeResolve({ browser: true, preferBuiltins: false })],
  onwarn(warning) {
    if (warning.code === "UNRESOLVED_IMPORT") throw new Error(warning.message);
  },
});
await build.write({ file: join(site, "console.js"), format: "es", inlineDynamicImports: true });
await build.close();

const styles = STYLES.map((name) => readFileSync(join(source, `styles/${name}.css`), "utf8"));
writeFileSync(join(site, "console.css"), styles.join("\n"));
for (const name of ["index.html", "icon.svg"]) copyFileSync(join(source, name), join(site, name));
