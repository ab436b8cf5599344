// Runs test/sdk/*.sdk.js, or the files named, with the Moddable SDK that is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { installAndBuild, root } from "./prepare.js";

function refuse(reason) {
  console.error(`The SDK's tests cannot run: ${reason}.`);
  process.exit(1);
}

const sdk = process.env.MODDABLE;
if (!sdk) refuse("MODDABLE is not set. Install the Moddable SDK, and set it to the SDK's folder");
if (process.platform !== "linux") refuse("they start mcsim under Xvfb, which takes Linux");
const folders = [join(sdk, "build/bin/lin/release"), ...process.env.PATH.split(delimiter)];
for (const tool of ["mcconfig", "mcrun", "mcsim", "Xvfb"]) {
  if (folders.some((folder) => existsSync(join(folder, tool)))) continue;
  refuse(`${tool} is neither in ${folders[0]} nor on the PATH`);
}

installAndBuild();
const all = readdirSync(join(root, "test/sdk")).filter((file) => file.endsWith(".sdk.js"));
const files = process.argv.length > 2 ? process.argv.slice(2) : all.map((f) => `test/sdk/${f}`);
// One at a time, since the builds share the objects of XS.
const failed = files.filter((file) => {
  const env = { ...process.env, PATH: folders.join(delimiter) };
  const options = { cwd: root, env, stdio: "inherit" };
  return spawnSync(process.execPath, ["scripts/test.js", file], options).status !== 0;
});
process.exitCode = failed.length > 0 ? 1 : 0;
