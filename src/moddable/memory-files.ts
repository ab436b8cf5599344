/** Beneath the simulated storage in mcsim, in place of the files of `wwx sim`. */
import { bytesOf } from "../sim/modules/format.js";
import type { Bytes } from "../sim/modules/host-api.js";

const files = new Map<string, Uint8Array>();

export function fileSize(name: string): number {
  return files.get(name)?.length ?? -1;
}

export function fileRead(name: string, into: Bytes, offset: number): void {
  const target = bytesOf(into);
  target.set(files.get(name)!.subarray(offset, offset + target.length));
}

export function fileWrite(name: string, bytes: Bytes, offset: number): void {
  files.get(name)!.set(bytesOf(bytes), offset);
}

export function fileReplace(name: string, bytes: Bytes): void {
  files.set(name, bytesOf(bytes).slice());
}
