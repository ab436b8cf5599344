import { ErrorCode, EventKind } from "../protocol/messages.js";
import { Row } from "../protocol/tables.js";
import type { Core } from "./core.js";
import { Thrown } from "./engine.js";
import type { Deferred, RequestId } from "./handlers.js";
import { isThenable } from "./invoke.js";

const enum Setting {
  DeferredCalls = 8,
}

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

  constructor(private readonly core: Core) {
    const size = core.options.deferredCalls ?? Setting.DeferredCalls;
    this.slots = new Float64Array(size * Slot.Size);
  }

  /** Gives the current request a slot and runs its handler, or else answers "busy". */
  start(row: number, run: unknown, values: unknown[]): void {
    const { core, slots } = this;
    const { seq } = core.request;
    const at = this.find(Slot.Id, 0);
    if (at < 0) return core.events.refuse(seq, ErrorCode.Busy, "busy");
    const id = (slots[at] = ++this.lastId);
    slots[at + Slot.Seq] = seq;
    slots[at + Slot.Row] = row;
    const result = core.callMethod(row, run, values, id);
    if (isThenable(result)) this.follow(row, id, result);
    else if (result instanceof Thrown && !this.settle(row, id, true, result.error)) {
      core.report(result.error);
    }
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

  private follow(row: number, id: RequestId, promise: PromiseLike<unknown>): void {
    promise.then(
      (value) => this.settle(row, id, false, value),
      (error) => this.settle(row, id, true, error),
    );
  }

  private find(field: Slot, value: number): number {
    const slots = this.slots;
    for (let at = 0; at < slots.length; at += Slot.Size) if (slots[at + field] === value) return at;
    return -1;
  }
}

/** A deferred method in `server.api`. */
export class DeferredHandle {
  private readonly queue: DeferredQueue;

  constructor(
    core: Core,
    private readonly row: number,
  ) {
    this.queue = core.deferred ??= new DeferredQueue(core);
  }

  reply(request: RequestId, value?: unknown): boolean {
    return this.queue.settle(this.row, request, false, value);
  }

  fail(request: RequestId, message: string): boolean {
    return this.queue.settle(this.row, request, true, message);
  }
}
