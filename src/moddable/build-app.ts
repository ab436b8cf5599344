/** From a project to what mcconfig or mcrun builds. */
import { realpath } from "node:fs/promises";
import { dirname, join } from "node:path";
import { entryOf } from "../sim/bundle.js";
import { appManifest, modManifest, writeManifest, writeModules } from "./manifest.js";
import { bundleModules } from "./modules.js";

/** Fills the project's `build` folder, and returns the path of the manifest in it. */
export async function buildApp(project: string, { mod = false } = {}): Promise<string> {
  const entry = await realpath(entryOf(project));
  const name = mod ? "mod" : "main";
  const bundle = await bundleModules({ [name]: entry }, { hasKernel: !mod, merge: true });
  const folder = join(dirname(entry), "build");
  const manifest = join(folder, "manifest.json");
  await writeModules(bundle, folder);
  await writeManifest(
    manifest,
    mod ? modManifest(bundle, [name]) : appManifest(bundle, [name], folder),
  );
  return manifest;
}
