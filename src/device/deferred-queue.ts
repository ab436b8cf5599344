import { ErrorCode, EventKind } from "../protocol/messages.js";
import { Row } from "../protocol/tables.js";
import type { Core } from "./core.js";
import type { Deferred, RequestId } from "./handlers.js";

const enum Slot {
  /** 0 in a free slot. */
  Id,
  Seq,
  Row,
  Size,
}

/** The deferred calls that have not been answered, in a fixed number of slots. */
export class DeferredQueue {
  private readonly slots: Float64Array;
  /** Never reset, so that an id from an earlier connection cannot answer a newer call. */
  private lastId = 0;

  constructor(
    private readonly core: Core,
    size: number,
  ) {
    this.slots = new Float64Array(size * Slot.Size);
  }

  /** Returns 0, having answered "busy", if the queue is full. */
  admit(row: number, seq: number): RequestId {
    const at = this.find(Slot.Id, 0);
    if (at < 0) {
      this.core.events.refuse(seq, ErrorCode.Busy, "busy");
      return 0;
    }
    this.slots[at + Slot.Seq] = seq;
    this.slots[at + Slot.Row] = row;
    return (this.slots[at] = ++this.lastId);
  }

  /** Answers a call with a value or, if it `failed`, with an error. False if it is not pending. */
  settle(row: number, id: RequestId, failed: boolean, outcome: unknown): boolean {
    const { core, slots } = this;
    const at = id ? this.find(Slot.Id, id) : -1;
    if (at < 0 || slots[at + Slot.Row] !== row) return false;
    const seq = slots[at + Slot.Seq];
    slots[at] = 0;
    if (failed) core.fail(seq, outcome);
    else if (seq) {
      core.events.answer(seq, EventKind.ReturnValue, core.word(row, Row.Output), outcome);
    }
    core.flush();
    return true;
  }

  isPending(id: RequestId): boolean {
    return this.find(Slot.Id, id) >= 0;
  }

  get newest(): RequestId {
    return this.lastId;
  }

  /** Frees the slots of one seq, or of all if it is negative. Returns whether there were any. */
  cancel(seq: number): boolean {
    const { core, slots } = this;
    let found = false;
    for (let at = 0; at < slots.length; at += Slot.Size) {
      const id = slots[at];
      if (!id || (seq >= 0 && slots[at + Slot.Seq] !== seq)) continue;
      slots[at] = 0;
      found = true;
      const { onCancel } = core.handlers[slots[at + Slot.Row]] as Deferred<unknown>;
      if (onCancel) core.notify(onCancel, undefined, id);
    }
    return found;
  }

  private find(field: Slot, value: number): number {
    const slots = this.slots;
    for (let at = 0; at < slots.length; at += Slot.Size) if (slots[at + field] === value) return at;
    return -1;
  }
}

/** A deferred method in `server.api`. */
export class DeferredHandle {
  constructor(
    private readonly queue: DeferredQueue,
    private readonly row: number,
  ) {}

  reply(request: RequestId, value?: unknown): boolean {
    return this.queue.settle(this.row, request, false, value);
  }

  fail(request: RequestId, message: string): boolean {
    return this.queue.settle(this.row, request, true, message);
  }
}
