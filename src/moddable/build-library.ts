/** The runtime as modules of the SDK, for apps that use no bundler. Part of the package's build. */
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { ownPath } from "../sim/tools.js";
import { appManifest, writeManifest, writeModules } from "./manifest.js";
import { bundleModules } from "./modules.js";

const PACKAGE = "wireweaver-xs";
const DEVICE_FILE = /^\.\/dist\/(device|traits)\/.*\.js$/;

/** The package's entries that run on a device, by their subpaths. */
async function deviceEntries(): Promise<[subpath: string, file: string][]> {
  const text = await readFile(ownPath("package.json"), "utf8");
  const { exports } = JSON.parse(text) as { exports: Record<string, unknown> };
  return Object.entries(exports).flatMap(([subpath, target]) =>
    typeof target === "string" && DEVICE_FILE.test(target)
      ? [[subpath.slice("./".length), ownPath(target)] as [string, string]]
      : [],
  );
}

/** Writes `dist/manifests`, with one manifest for each entry: `tables-v1.json` for `tables/v1`. */
export async function buildLibrary(): Promise<void> {
  const entries = await deviceEntries();
  const files = Object.fromEntries(entries.map(([name, file]) => [`${PACKAGE}/${name}`, file]));
  const bundle = await bundleModules(files, { hasKernel: true, merge: false });
  const folder = ownPath("dist/manifests");
  const write = (name: string, root: string): Promise<void> =>
    writeManifest(join(folder, `${name}.json`), appManifest(bundle, [root], folder));
  await writeModules(bundle, folder);
  for (const [name] of entries) await write(name.replaceAll("/", "-"), `${PACKAGE}/${name}`);
  await write("port", "wwx/port");
}
