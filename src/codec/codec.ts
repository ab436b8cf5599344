import type { Lender } from "./lender.js";
import type { ListView } from "./views.js";

/** What `encode` returns in place of an offset. */
export const enum Encoded {
  NoRoom = -1,
  /** The reason is in `failure`. */
  Failed = -2,
}

/** Runs one set of type programs. Each engine has its own, and neither throws. */
export interface Codec {
  /** Why the last `encode` failed. */
  readonly failure: unknown;
  /** Checks a whole root value and lends it out. Returns undefined if the bytes are malformed. */
  decode(type: number, bytes: Uint8Array, start: number, end: number, lender: Lender): unknown;
  /** Moves a list's cursor over one element, and returns that element if given a lender. */
  next(list: ListView<unknown>, lender: Lender | undefined): unknown;
  /** Writes a root value and returns its end. */
  encode(type: number, value: unknown, bytes: Uint8Array, start: number, limit: number): number;
}
