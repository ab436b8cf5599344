/** ShrinkWrap without a server, on the device or the host. */
import { engine } from "#engine";
import { Encoded } from "../codec/codec.js";
import { ValueError } from "../codec/errors.js";
import { Lender } from "../codec/lender.js";
import type { Borrowed, Sendable } from "../codec/views.js";
import type { TypeDefinition } from "./definition.js";

export { ValueError };
export { copy } from "../codec/views.js";

export interface ValueCodec<Value> {
  /** Writes a value at `offset` and returns its end. Throws if it does not fit its type or `target`. */
  encode(value: Sendable<Value>, target: Uint8Array, offset?: number): number;
  /**
   * Reads the value that lies exactly from `start` to `end`. It is valid until the next call, and
   * while the bytes stay as they are; `copy` makes one to keep. Throws if the bytes are malformed.
   */
  decode(bytes: Uint8Array, start?: number, end?: number): Borrowed<Value>;
}

function checkSpan(bytes: Uint8Array, start: number, end: number): void {
  if (!(bytes instanceof Uint8Array)) throw new TypeError("the buffer must be a Uint8Array");
  if (
    (start & 0xffffff) !== start ||
    (end & 0xffffff) !== end ||
    start > end ||
    end > bytes.length
  ) {
    throw new RangeError(`${start} to ${end} is not within the buffer, or within 16 MB`);
  }
}

/** A codec for one struct or enum of a schema. After their first use, its methods allocate nothing. */
export function codecOf<Value>(
  type: TypeDefinition<Value>,
  { maxDepth = 32 } = {},
): ValueCodec<Value> {
  const codec = engine.codec(type.programs, maxDepth);
  const lender = new Lender(true, type.programs.views);
  return {
    encode(value, target, offset = 0) {
      checkSpan(target, offset, target.length);
      const end = codec.encode(type.address, value, target, offset, target.length);
      if (end === Encoded.NoRoom)
        throw new RangeError(`the value needs more than ${target.length - offset} bytes`);
      if (end === Encoded.Failed) throw codec.failure;
      return end;
    },

    decode(bytes, start = 0, end = bytes.length) {
      checkSpan(bytes, start, end);
      lender.release();
      const value = codec.decode(type.address, bytes, start, end, lender);
      if (value === undefined)
        throw new ValueError([], "the bytes do not hold a value of this type");
      return value as Borrowed<Value>;
    },
  };
}
