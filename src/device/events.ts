import { BitWriter } from "../codec/bit-writer.js";
import { Encoded } from "../codec/codec.js";
import { UNIT } from "../codec/lender.js";
import { Address } from "../codec/program.js";
import { codePointIn } from "../codec/utf8.js";
import { Prefix, State } from "../link/mailbox.js";
import { ErrorCode, ErrorKind, EventKind, SidebandEvent } from "../protocol/messages.js";
import type { Core } from "./core.js";

/** An absolute path. */
export interface Path {
  write(writer: BitWriter): void;
}

/** Kinds of event from here on are errors: this plus an ErrorKind. */
export const enum Kind {
  Error = 16,
}

const enum Size {
  /** Of an error event without its text. */
  ErrorOverhead = 16,
  ErrorText = 160,
}

/**
 * Writes Events to the outbox. An event is given as a seq, a kind, a detail, a value and a path.
 * The detail is the value's type, or the tag of a sideband event, or the code of a UserStr error.
 */
export class Events extends BitWriter {
  /** Answers that found no room. Requests wait while there are any, which bounds their number. */
  held: readonly Uint8Array[] = UNIT;

  constructor(private readonly core: Core) {
    super();
  }

  /** Sends an event that must not be lost. If it cannot be encoded, sends an error instead. */
  answer(seq: number, kind: number, detail: number, value?: unknown, path?: Path): void {
    const state = this.core.mailbox.state;
    if (state[State.MaxEvent] === 0) return;
    let end = this.offer(0, seq, kind, detail, value, path);
    if (end === Encoded.NoRoom) {
      const spare = new Uint8Array(state[State.MaxEvent]);
      // A second writer, in case the first is in the middle of an event.
      const events = new Events(this.core);
      events.open(spare, 0, spare.length);
      end = events.compose(seq, kind, detail, value, path);
      if (end >= 0) {
        this.held = this.held.concat(spare.slice(0, end));
        state[State.Paused] = state[State.Chores] = 1;
      }
    }
    if (end >= 0) return;
    if (kind === Kind.Error + ErrorKind.UserStr) return this.answer(seq, kind, detail, "failed");
    this.core.report(this.failure(end));
    this.error(seq, ErrorKind.ResponseSerFailed);
  }

  error(seq: number, kind: ErrorKind): void {
    this.answer(seq, Kind.Error + kind, ErrorCode.None);
  }

  /** One of our own errors. */
  refuse(seq: number, code: ErrorCode, text: string): void {
    const limit = Math.min(
      this.core.mailbox.state[State.MaxEvent] - Size.ErrorOverhead,
      Size.ErrorText,
    );
    if (codePointIn(text, limit) !== undefined) text = text.slice(0, limit);
    this.answer(seq, Kind.Error + ErrorKind.UserStr, code, text || "failed");
  }

  /** The longest event that could be sent now and leave `reserve` bytes free. */
  room(reserve: number): number {
    const state = this.core.mailbox.state;
    if (state[State.Writing] || this.held.length > 0) return 0;
    const free = state[State.OutLimit] - state[State.OutEnd] - Prefix.MaxBytes - reserve;
    return Math.min(free, state[State.MaxEvent]);
  }

  /** Sends an event if that leaves `reserve` bytes free. Returns its length, or an Encoded. */
  offer(
    reserve: number,
    seq: number,
    kind: number,
    detail: number,
    value?: unknown,
    path?: Path,
  ): number {
    const { bytes, state } = this.core.mailbox;
    const at = state[State.OutEnd];
    const room = this.room(reserve);
    if (room <= 0) return Encoded.NoRoom;
    this.open(bytes, at + 1, at + 1 + room);
    state[State.Writing] = 1;
    const end = this.compose(seq, kind, detail, value, path);
    state[State.Writing] = 0;
    if (end < 0 || state[State.OutEnd] !== at) return end < 0 ? end : Encoded.NoRoom;
    state[State.OutEnd] = this.core.mailbox.prefix(at, end - at - 1);
    return end - at - 1;
  }

  /** The error behind an Encoded, for an event that had all the room there can be. */
  failure(outcome: Encoded): unknown {
    if (outcome === Encoded.Failed) return this.core.codec.failure;
    return new RangeError(
      `the event is longer than ${this.core.mailbox.state[State.MaxEvent]} bytes`,
    );
  }

  /** Moves held answers to the outbox, as far as they fit. */
  release(): void {
    const { bytes, state } = this.core.mailbox;
    while (this.held.length > 0) {
      const at = state[State.OutEnd];
      if (at + Prefix.MaxBytes + this.held[0].length > state[State.OutLimit]) return;
      const event = this.held[0];
      this.held = this.held.slice(1);
      bytes.set(event, at + 1);
      state[State.OutEnd] = this.core.mailbox.prefix(at, event.length);
    }
  }

  private compose(
    seq: number,
    kind: number,
    detail: number,
    value: unknown,
    path: Path | undefined,
  ): number {
    const scopeBack = this.back;
    let outcome = 0;
    this.littleEndian(seq, 2);
    if (kind >= Kind.Error) outcome = this.composeError(kind - Kind.Error, detail, value);
    else {
      // The bit of Ok, padding, and the kind's nibble.
      this.littleEndian(0x80 | kind, 1);
      if (path) path.write(this);
      else if (kind === EventKind.StreamData || kind === EventKind.StreamSideband) this.push(0);
      if (kind === EventKind.StreamSideband) {
        this.nibble(detail);
        if (detail >= SidebandEvent.SizeHint) this.littleEndian(value as number, 4);
      } else if (kind <= EventKind.ReadValue || kind === EventKind.StreamData) {
        outcome = this.payload(detail, value);
      }
    }
    const end = this.close(scopeBack);
    return outcome < 0 ? outcome : this.fault ? Encoded.NoRoom : end;
  }

  /** Error and ErrorKind are both Unsized, so these are two scopes, one inside the other. */
  private composeError(kind: ErrorKind, detail: number, value: unknown): number {
    const scopeBack = this.back;
    let outcome = 0;
    this.littleEndian(0, 1);
    const errorStart = this.front >> 3;
    this.littleEndian(kind === ErrorKind.UserBytes ? ErrorCode.None : detail, 4);
    const kindStart = this.front >> 3;
    this.unib32(kind);
    if (kind === ErrorKind.UserBytes) outcome = this.payload(detail, value);
    else if (kind === ErrorKind.UserStr) outcome = this.payload(Address.String, value);
    this.push(this.close(scopeBack) - kindStart);
    this.push(this.close(scopeBack) - errorStart);
    return outcome;
  }

  /** A root value, encoded in place as a byte vector. Without a type, that is the single byte 0. */
  private payload(type: number, value: unknown): number {
    const start = (this.front + 7) >> 3;
    if (this.fault || start > this.back >> 1) return Encoded.NoRoom;
    let end = start + 1;
    if (type === Address.None) this.littleEndian(0, 1);
    else {
      end = this.core.codec.encode(type, value, this.bytes, start, this.back >> 1);
      if (end < 0) return end;
      if (end > start) this.take(end - start);
    }
    this.push(end - start);
    return end;
  }
}
