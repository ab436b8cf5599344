import { buildProgram, type Toolchain } from "./build-c.js";
import { KERNEL_FOLDER } from "./natives.js";
import { ownPath } from "./tools.js";

export function posixToolchain(): Toolchain {
  const [compiler, ...flags] = (process.env.CC?.trim() || "cc").split(/\s+/);
  return { title: "this computer", compiler, flags: [...flags, "-D_GNU_SOURCE"] };
}

/** The simulator's executable. It is also the compiler of bytecode for the other targets. */
export function buildPosixHost(nativeFolders: readonly string[] = []): Promise<string> {
  const folders = [ownPath("hosts/posix"), KERNEL_FOLDER, ...nativeFolders];
  return buildProgram(posixToolchain(), { folders });
}
