import { Lender } from "../../codec/lender.js";
import type { Timer } from "../../link/link.js";
import { State } from "../../link/mailbox.js";
import { ErrorCode, Shaper } from "../../protocol/messages.js";
import { kindOf, Resource } from "../../protocol/tables.js";
import type { Core } from "../core.js";
import { Thrown } from "../engine.js";
import { arrayDepthOf, Place } from "./place.js";

const enum Setting {
  MostByDefault = 32,
}

const enum Delay {
  /** The longest event at one byte a second. */
  Longest = 0x8000 * 1000,
  Never = 0x3fffffff,
}

export const enum Word {
  /** 0 in a free entry. */
  Row,
  Depth,
  Flags,
  Shaper,
  Amount,
  /** When the next item may go: the time in ms, and the microseconds beyond it. */
  ReadyAt,
  ReadyFraction,
  Indices,
}

export const enum Flag {
  /** A property has changed, or a stream's producer waits to be told of room. */
  Due = 1,
  /** The promise of a property's getter is pending. */
  Reading = 2,
  /** Opened by `send`, for a peer that need not open streams. */
  Unasked = 4,
  /** Such a peer has closed the stream. */
  Closed = 8,
}

/** What a kind of resource does with its entries. */
export interface Follower {
  /** Acts on an entry that is due. `place` is its resource. */
  update(entry: number, place: Place): void;
  ended?(place: Place): void;
}

/** The properties, streams and sinks that the host follows, in a table of fixed size. */
export class Subscriptions {
  readonly words: Int32Array;
  /** By Resource. */
  readonly followers: Follower[] = [];
  /** The resource of a handle that firmware is using. */
  readonly named: Place;
  private readonly requested: Place;
  private readonly current: Place;
  private readonly stride: number;
  private readonly lender = new Lender(true);
  private readonly timer: Timer;
  private isScheduled = false;
  private turn = 0;

  static of(core: Core): Subscriptions {
    return (core.routes.subscriptions ??= new Subscriptions(core));
  }

  private constructor(private readonly core: Core) {
    let wanted = 0;
    for (let row = 1; row < core.handlers.length; row++) {
      if (kindOf(core.tables.rows, row) >= Resource.Property)
        wanted += arrayDepthOf(core, row) ? Infinity : 1;
    }
    this.stride = Word.Indices + core.tables.arrayDepth;
    const count = core.options.subscriptions ?? Math.min(wanted, Setting.MostByDefault);
    this.words = new Int32Array(count * this.stride);
    this.requested = new Place(core);
    this.named = new Place(core);
    this.current = new Place(core);
    this.timer = core.clock.timer(() => {
      this.stopTimer();
      core.mailbox.state[State.Chores] = 1;
      core.wake();
    });
    core.onDisconnect(() => {
      this.removeAll(0);
      this.stopTimer();
    });
  }

  /** The longest item that could be sent now. */
  get room(): number {
    return this.core.events.room(this.core.replyBytes);
  }

  /** The entry of a resource, or -1. */
  find(place: Place): number {
    const { words, stride } = this;
    for (let entry = 0; entry < words.length; entry += stride) {
      if (words[entry] !== place.row) continue;
      let same = 0;
      while (same < place.depth && words[entry + Word.Indices + same] === (place.indices[same] | 0))
        same++;
      if (same === place.depth) return entry;
    }
    return -1;
  }

  /** A new entry, or -1 if the table is full. */
  add(place: Place, flags: number): number {
    const { words, stride } = this;
    let entry = 0;
    while (entry < words.length && words[entry] !== 0) entry += stride;
    if (entry === words.length) return -1;
    words.fill(0, entry, entry + stride);
    words[entry + Word.Row] = place.row;
    words[entry + Word.Depth] = place.depth;
    words[entry + Word.Flags] = flags;
    for (let index = 0; index < place.depth; index++)
      words[entry + Word.Indices + index] = place.indices[index];
    return entry;
  }

  /** The resource of the current request, which has reached `row`. */
  locate(row: number): Place {
    return this.requested.moveTo(row, this.core.depth, this.core.indices, 0);
  }

  /** Adds the current request's resource. Returns -1, having answered "busy", if it cannot. */
  addRequested(): number {
    const entry = this.add(this.requested, 0);
    if (entry < 0)
      this.core.events.refuse(
        this.core.request.seq,
        ErrorCode.Busy,
        "busy: too many subscriptions",
      );
    return entry;
  }

  has(entry: number, flags: number): boolean {
    return (this.words[entry + Word.Flags] & flags) !== 0;
  }

  remove(entry: number): void {
    this.words[entry] = 0;
  }

  /** Ends the entries with any of these flags, or all if there are none. */
  removeAll(flags: number): void {
    const { words, stride } = this;
    for (let entry = 0; entry < words.length; entry += stride) {
      if (words[entry] === 0 || (flags && !this.has(entry, flags))) continue;
      const place = this.placeOf(entry);
      this.remove(entry);
      if (!this.has(entry, Flag.Unasked | Flag.Closed)) this.followerOf(place).ended?.(place);
    }
  }

  markDue(entry: number): void {
    this.words[entry + Word.Flags] |= Flag.Due;
    this.core.mailbox.state[State.Chores] = 1;
  }

  /** Has the chores done in a moment, outside whatever firmware is doing now. */
  schedule(): void {
    if (!this.isScheduled) this.timer.start(1);
    this.isScheduled = true;
  }

  /** Takes the shaper of the current request. */
  setRate(entry: number): void {
    const { words, core } = this;
    words[entry + Word.Shaper] = core.request.shaper;
    words[entry + Word.Amount] = core.request.amount;
    words[entry + Word.ReadyAt] = core.clock.now();
    words[entry + Word.ReadyFraction] = 0;
    core.mailbox.state[State.Chores] = 1;
  }

  /** The ms until an entry's rate allows another item. A rate of 0 never does. */
  delayOf(entry: number): number {
    const words = this.words;
    if (words[entry + Word.Shaper] === Shaper.NoLimit) return 0;
    if (words[entry + Word.Amount] === 0) return Delay.Never;
    const delay = (words[entry + Word.ReadyAt] - this.core.clock.now()) | 0;
    // A longer delay means that the clock has gone round since the last item.
    return delay < 0 || delay > Delay.Longest ? 0 : delay;
  }

  /** Counts an event of `length` bytes against an entry's rate. */
  charge(entry: number, length: number): void {
    const words = this.words;
    const shaper = words[entry + Word.Shaper];
    if (shaper === Shaper.NoLimit) return;
    const now = this.core.clock.now() | 0;
    const isContinuing = words[entry + Word.ReadyAt] === now;
    const cost =
      ((shaper === Shaper.MaxRate ? 1 : length) * 1e6) / (words[entry + Word.Amount] >>> 0);
    const microseconds = cost + (isContinuing ? words[entry + Word.ReadyFraction] : 0);
    words[entry + Word.ReadyAt] = now + Math.floor(microseconds / 1000);
    words[entry + Word.ReadyFraction] = microseconds % 1000;
  }

  /** Calls a method of a resource's handler with its indices. Returns a Thrown if that fails. */
  call(run: unknown, place: Place): unknown {
    const args = this.lender.tuple(place.depth);
    // The list is read before `run` starts, so it can be lent again from within.
    this.lender.used = 0;
    for (let index = 0; index < place.depth; index++) args[index] = place.indices[index];
    const result = this.core.attempt(run, this.core.handlers[place.row], args);
    if (result instanceof Thrown) this.core.report(result.error);
    return result;
  }

  private stopTimer(): void {
    this.timer.stop();
    this.isScheduled = false;
  }

  private placeOf(entry: number): Place {
    const words = this.words;
    return this.current.moveTo(
      words[entry],
      words[entry + Word.Depth],
      words,
      entry + Word.Indices,
    );
  }

  private followerOf(place: Place): Follower {
    return this.followers[kindOf(this.core.tables.rows, place.row)];
  }

  private isDue(entry: number): boolean {
    return this.words[entry] !== 0 && this.has(entry, Flag.Due) && !this.has(entry, Flag.Reading);
  }

  /** Entries take turns at being first, so that a busy one cannot shut out the others. */
  updateAll(): void {
    const { words, stride, turn } = this;
    const state = this.core.mailbox.state;
    const outEnd = state[State.OutEnd];
    let soonest: number = Delay.Never;
    for (let offset = 0; offset < words.length; offset += stride) {
      const entry = (turn + offset) % words.length;
      if (!this.isDue(entry)) continue;
      let delay = this.delayOf(entry);
      if (delay === 0) {
        if (state[State.OutEnd] === outEnd) this.turn = entry;
        const place = this.placeOf(entry);
        this.followerOf(place).update(entry, place);
        if (this.turn === entry && state[State.OutEnd] !== outEnd) this.turn += stride;
        if (!this.isDue(entry)) continue;
        delay = this.delayOf(entry);
      }
      state[State.Chores] = 1;
      if (delay > 0 && delay < soonest) soonest = delay;
    }
    if (state[State.OutEnd] === outEnd) this.turn = turn;
    if (soonest < Delay.Never && !this.isScheduled) this.timer.start(soonest);
  }
}
