import { isArrayBuffer } from "node:util/types";
import { bytesOf } from "../modules/format.js";
import type { Bytes } from "../modules/host-api.js";

/** The app's buffers come from a realm of their own, where `instanceof` does not reach. */
export function viewOf(bytes: Bytes): Uint8Array {
  return isArrayBuffer(bytes) ? new Uint8Array(bytes) : bytesOf(bytes);
}
