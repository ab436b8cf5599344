import { Fault } from "./program.js";

/** The two ends of a ShrinkWrap scope. A step that fails sets `fault`, which then stays. */
export class BitCursor {
  bytes!: Uint8Array;
  /** In bits. */
  front = 0;
  /** In nibbles: where the sizes start that have been read, or written, from the far end. */
  back = 0;
  fault = Fault.None;

  open(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.front = start * 8;
    this.back = end * 2;
    this.fault = Fault.None;
  }

  fail(fault: Fault): number {
    this.fault ||= fault;
    return 0;
  }
}
