import { Encoded } from "../../codec/codec.js";
import { State } from "../../link/mailbox.js";
import { EventKind, SidebandEvent } from "../../protocol/messages.js";
import { Row } from "../../protocol/tables.js";
import type { Core } from "../core.js";
import type { Sideband } from "../handlers.js";
import type { Place } from "./place.js";
import { Flag, Subscriptions, Word } from "./subscriptions.js";

/** Checks an event that firmware wants to send, and returns its tag. */
export function tagOf(event: Sideband): SidebandEvent {
  if (event?.tag === "FrameSync") return SidebandEvent.FrameSync;
  if ((event?.tag === "SizeHint" || event?.tag === "User") && event.value >>> 0 === event.value) {
    return event.tag === "User" ? SidebandEvent.User : SidebandEvent.SizeHint;
  }
  throw new TypeError("a sideband event is FrameSync, or SizeHint or User with a u32 value");
}

/** A channel's entry, or -1. For a peer that need not open streams, one is made if there is room. */
export function entryOf(core: Core, place: Place): number {
  const subscriptions = Subscriptions.of(core);
  const entry = subscriptions.find(place);
  return entry < 0 && core.foreign ? subscriptions.add(place, Flag.Unasked) : entry;
}

export function flows(core: Core, entry: number): boolean {
  return entry < 0 ? core.foreign : !Subscriptions.of(core).has(entry, Flag.Closed);
}

/** Returns whether the channel was open. A peer that need not open one is remembered to have closed it. */
export function closeChannel(core: Core, place: Place): boolean {
  const subscriptions = Subscriptions.of(core);
  const entry = entryOf(core, place);
  const wasOpen = flows(core, entry);
  if (entry < 0) return wasOpen;
  if (core.foreign) subscriptions.words[entry + Word.Flags] = Flag.Closed;
  else subscriptions.remove(entry);
  return wasOpen;
}

/** A stream or sink in `server.api`. */
export class ChannelHandle {
  constructor(
    private readonly core: Core,
    private readonly row: number,
    private readonly depth: number,
  ) {}

  isOpen(a?: number, b?: number, c?: number, d?: number): boolean {
    return flows(this.core, Subscriptions.of(this.core).find(this.place(a, b, c, d)));
  }

  send(value: unknown, a?: number, b?: number, c?: number, d?: number): boolean {
    return this.offer(
      this.place(a, b, c, d),
      EventKind.StreamData,
      this.core.word(this.row, Row.Output),
      value,
    );
  }

  sideband(event: Sideband, a?: number, b?: number, c?: number, d?: number): boolean {
    const tag = tagOf(event);
    return this.offer(
      this.place(a, b, c, d),
      EventKind.StreamSideband,
      tag,
      (event as { value?: number }).value,
    );
  }

  close(a?: number, b?: number, c?: number, d?: number): void {
    const core = this.core;
    const place = this.place(a, b, c, d);
    if (!closeChannel(core, place)) return;
    core.events.answer(0, EventKind.StreamSideband, SidebandEvent.Closed, undefined, place);
    core.flush();
  }

  private place(a?: number, b?: number, c?: number, d?: number): Place {
    return Subscriptions.of(this.core).named.moveToNamed(this.row, this.depth, a, b, c, d);
  }

  private offer(place: Place, kind: EventKind, detail: number, value: unknown): boolean {
    const core = this.core;
    const subscriptions = Subscriptions.of(core);
    const entry = entryOf(core, place);
    if (!flows(core, entry)) return false;
    if (entry >= 0 && subscriptions.delayOf(entry) > 0) {
      if (!subscriptions.has(entry, Flag.Due)) subscriptions.schedule();
      subscriptions.markDue(entry);
      return false;
    }
    const hadAllRoom = subscriptions.room === core.mailbox.state[State.MaxEvent];
    const length = core.events.offer(core.replyBytes, 0, kind, detail, value, place);
    if (length === Encoded.NoRoom && !hadAllRoom) {
      if (entry >= 0) subscriptions.markDue(entry);
      return false;
    }
    if (length < 0) throw core.events.failure(length);
    if (entry >= 0) subscriptions.charge(entry, length);
    core.flush();
    return true;
  }
}
