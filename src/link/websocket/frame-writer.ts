import { type Mailbox, State } from "../mailbox.js";
import { trimOutbox } from "../queues.js";
import { Area, Head, Opcode } from "./frames.js";

/** Stages frames at Area.Write. An event may pass through there in several pieces. */
export class FrameWriter {
  /** How many bytes are staged. */
  length = 0;
  /** How much of the first event in the outbox has been staged; -1 before its header. */
  private staged = -1;

  constructor(private readonly mailbox: Mailbox) {}

  get isInEvent(): boolean {
    return this.staged >= 0;
  }

  /** Starts a frame, if one with so long a payload can be staged whole now. */
  begin(opcode: Opcode, length: number): boolean {
    if (this.isInEvent || this.length + 2 + length > Area.Size) return false;
    this.byte(Head.Final | opcode);
    this.byte(length);
    return true;
  }

  byte(value: number): void {
    this.mailbox.bytes[Area.Write + this.length++] = value;
  }

  ascii(text: string): void {
    for (let index = 0; index < text.length; index++) this.byte(text.charCodeAt(index));
  }

  copy(start: number, count: number): void {
    this.mailbox.bytes.copyWithin(Area.Write + this.length, start, start + count);
    this.length += count;
  }

  /** Stages the rest of an event that has been begun, or else as many as fit. */
  events(): void {
    const { mailbox } = this;
    const { state } = mailbox;
    // Stopping after a split event lets control frames in between.
    const onlyOne = this.isInEvent;
    let at = state[State.OutBase];
    while (at < state[State.OutEnd]) {
      const start = mailbox.startOf(at);
      const length = mailbox.lengthOf(at);
      if (this.staged < 0 && !this.beginEvent(length)) break;
      const count = Math.min(length - this.staged, Area.Size - this.length);
      this.copy(start + this.staged, count);
      this.staged += count;
      if (this.staged < length) break;
      this.staged = -1;
      at = start + length;
      state[State.FramesSent]++;
      if (onlyOne) break;
    }
    trimOutbox(mailbox, at - state[State.OutBase]);
  }

  /** Forgets the first `count` bytes, which have been sent. */
  drop(count: number): void {
    this.mailbox.bytes.copyWithin(Area.Write, Area.Write + count, Area.Write + this.length);
    this.length -= count;
  }

  private beginEvent(length: number): boolean {
    if (this.length + 4 > Area.Size) return false;
    this.byte(Head.Final | Opcode.Binary);
    if (length > Head.LongestShort) {
      this.byte(Head.Length16);
      this.byte(length >> 8);
    }
    this.byte(length);
    this.staged = 0;
    return true;
  }
}
