import { Address } from "../../codec/program.js";
import { State } from "../../link/mailbox.js";
import {
  ErrorKind,
  EventKind,
  RequestKind,
  Shaper,
  SidebandCommand,
  SidebandEvent,
} from "../../protocol/messages.js";
import { kindOf, Resource, Row } from "../../protocol/tables.js";
import type { Core, ResourceKind } from "../core.js";
import { Thrown } from "../engine.js";
import type { Sideband } from "../handlers.js";
import { forKernel, type Wrapped } from "../invoke.js";
import { ChannelHandle, closeChannel, entryOf, tagOf } from "./channel-handle.js";
import { acceptAllIndices, arrayDepthOf, type Place } from "./place.js";
import { Flag, type Follower, Subscriptions, Word } from "./subscriptions.js";

interface Handler {
  write?: unknown;
  onOpen?: unknown;
  onClose?: unknown;
  onWritable?: unknown;
  onSideband?: unknown;
}

const SHAPERS = Object.freeze(["NoLimit", "MaxBitrate", "MaxRate"]);
const COMMANDS = Object.freeze(["Open", "Close", "FrameSync", "ChangeRate", "SizeHint", "User"]);

/** Streams and sinks, with their sideband. */
class Channels implements ResourceKind, Follower {
  private readonly subscriptions: Subscriptions;
  /** Lent to `onSideband`. */
  private readonly command: { tag: string; value: unknown } = { tag: "", value: undefined };
  private readonly rate: { tag: string; value: unknown } = { tag: "", value: undefined };

  constructor(private readonly core: Core) {
    this.subscriptions = Subscriptions.of(core);
  }

  bind(core: Core, row: number, handler: unknown): object {
    if (kindOf(core.tables.rows, row) === Resource.Stream) core.handlers[row] = handler ?? {};
    else if (typeof handler === "function") core.handlers[row] = forKernel(handler);
    else if (typeof (handler as Handler | undefined)?.write === "function")
      core.handlers[row] = handler;
    else throw core.misbound(row, "a function, or an object with write()");
    const depth = arrayDepthOf(core, row);
    const leading = { isOpen: 0, close: 0, send: 1, sideband: 1 };
    return acceptAllIndices(
      new ChannelHandle(core, row, depth),
      depth,
      this.subscriptions.named,
      leading,
    );
  }

  serve(core: Core, row: number): void {
    const { kind, command } = core.request;
    const isSink = kindOf(core.tables.rows, row) === Resource.Sink;
    const place = this.subscriptions.locate(row);
    if (kind === RequestKind.StreamSideband) {
      if (command === SidebandCommand.Open) this.open(place);
      else if (command === SidebandCommand.Close) this.close(place);
      else this.signal(place);
    } else if (isSink && kind === RequestKind.Write) this.write(row);
    else if (!isSink && kind === RequestKind.Subscribe) this.open(place);
    else if (!isSink && kind === RequestKind.Unsubscribe) this.close(place);
    else if (!isSink && kind === RequestKind.ChangeRate) this.signal(place);
    else core.reject(ErrorKind.OperationNotImplemented);
  }

  /** Only as a step of a series is a write to a sink answered. */
  answer(core: Core, _row: number, seq: number): void {
    if (seq && core.progress) core.events.answer(seq, EventKind.Written, Address.None);
  }

  update(entry: number, place: Place): void {
    const { core, subscriptions } = this;
    // Waking the producer for every few bytes would only fill the line with small frames.
    if (subscriptions.room < core.mailbox.state[State.MaxEvent] / 2) return;
    subscriptions.words[entry + Word.Flags] &= ~Flag.Due;
    this.tell("onWritable", place);
  }

  ended(place: Place): void {
    this.tell("onClose", place);
  }

  private tell(event: keyof Handler, place: Place): void {
    const listener = (this.core.handlers[place.row] as Handler)[event];
    if (listener) this.subscriptions.call(listener, place);
  }

  private write(row: number): void {
    const core = this.core;
    const handler = core.handlers[row] as Handler & Wrapped;
    const run = typeof handler === "function" ? handler : (handler.write ?? handler.run);
    const value = core.input(row, run);
    if (value === undefined) return core.reject(ErrorKind.ArgsDesFailed);
    const args = core.withIndices(1);
    args[0] = value;
    const receiver = handler.write ? handler : core.handlers[core.word(row, Row.Parent)];
    core.finish(row, core.request.seq, core.attempt(run, receiver, args));
  }

  private confirm(place: Place, event: SidebandEvent, otherwise: EventKind): void {
    const { seq, kind } = this.core.request;
    const eventKind = kind === RequestKind.StreamSideband ? EventKind.StreamSideband : otherwise;
    if (seq) this.core.events.answer(seq, eventKind, event, undefined, place);
  }

  private open(place: Place): void {
    const { subscriptions } = this;
    let entry = subscriptions.find(place);
    const wasOpen = entry >= 0 && !subscriptions.has(entry, Flag.Unasked | Flag.Closed);
    if (entry < 0) entry = subscriptions.addRequested();
    if (entry < 0) return;
    this.confirm(place, SidebandEvent.Opened, EventKind.Subscribed);
    if (wasOpen) return;
    subscriptions.words[entry + Word.Flags] = 0;
    subscriptions.markDue(entry);
    this.tell("onOpen", place);
  }

  private close(place: Place): void {
    if (closeChannel(this.core, place)) this.tell("onClose", place);
    this.confirm(place, SidebandEvent.Closed, EventKind.Unsubscribed);
  }

  private signal(place: Place): void {
    const { core, subscriptions, command, rate } = this;
    const { request, events } = core;
    command.tag = COMMANDS[request.command];
    command.value = request.command === SidebandCommand.FrameSync ? undefined : request.amount;
    if (request.command === SidebandCommand.ChangeRate) {
      const entry = entryOf(core, place);
      if (entry >= 0) subscriptions.setRate(entry);
      rate.tag = SHAPERS[request.shaper];
      rate.value = request.shaper === Shaper.NoLimit ? undefined : request.amount;
      command.value = rate;
    }
    const handler = core.handlers[place.row] as Handler;
    const args = core.withIndices(1);
    args[0] = command;
    const event = handler.onSideband && core.attempt(handler.onSideband, handler, args);
    if (event instanceof Thrown) return core.fail(request.seq, event.error);
    const isRequest = request.kind === RequestKind.ChangeRate;
    if (event) {
      const { value } = event as { value?: number };
      events.answer(
        isRequest ? 0 : request.seq,
        EventKind.StreamSideband,
        tagOf(event as Sideband),
        value,
        place,
      );
    }
    if (request.seq && (isRequest || !event)) {
      events.answer(
        request.seq,
        isRequest ? EventKind.RateChanged : EventKind.Written,
        Address.None,
      );
    }
  }
}

export function channels(core: Core): void {
  const subscriptions = Subscriptions.of(core);
  const kind = new Channels(core);
  core.routes.channels = kind;
  subscriptions.followers[Resource.Stream] = subscriptions.followers[Resource.Sink] = kind;
  core.routes.identified = () => {
    core.foreign = false;
    subscriptions.removeAll(Flag.Unasked | Flag.Closed);
  };
}
