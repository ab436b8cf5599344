// Records the public API and formats anew. Read the diff by the rules of docs/compatibility.md.
import { writeFileSync } from "node:fs";
import { installAndBuild } from "./prepare.js";

installAndBuild();
const { SNAPSHOTS } = await import("../test/snapshots/snapshots.js");
for (const { path, take } of SNAPSHOTS) writeFileSync(path, await take());
