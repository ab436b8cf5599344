import { type Codec, Encoded } from "./codec.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import type { Lender } from "./lender.js";
import { Fault, type Programs } from "./program.js";
import type { ListView } from "./views.js";

/** ShrinkWrap in TypeScript. This is the definition, which the kernel must match. */
export class ScriptCodec implements Codec {
  failure: unknown;
  readonly decoder: Decoder;
  readonly encoder: Encoder;

  constructor(programs: Programs, maxDepth: number) {
    this.decoder = new Decoder(programs, maxDepth, this);
    this.encoder = new Encoder(programs, maxDepth);
  }

  decode(type: number, bytes: Uint8Array, start: number, end: number, lender: Lender): unknown {
    this.decoder.open(bytes, start, end);
    return this.decoder.read(type, lender, false);
  }

  next(list: ListView<unknown>, lender: Lender | undefined): unknown {
    const decoder = this.decoder;
    decoder.open(list.bytes, 0, 0);
    decoder.front = list.front;
    decoder.back = list.back;
    const element = decoder.read(list.type, lender, true);
    list.front = decoder.front;
    list.back = decoder.back;
    return element;
  }

  encode(type: number, value: unknown, bytes: Uint8Array, start: number, limit: number): number {
    const encoder = this.encoder;
    try {
      encoder.open(bytes, start, limit);
      const end = encoder.write(type, value);
      if (!encoder.fault) return end;
      if (encoder.fault === Fault.NoRoom) return Encoded.NoRoom;
      this.failure = encoder.error();
    } catch (error) {
      // A getter of the value threw.
      this.failure = error;
    }
    return Encoded.Failed;
  }
}
