import { Encoded } from "../../codec/codec.js";
import { Address } from "../../codec/program.js";
import { State } from "../../link/mailbox.js";
import { ErrorKind, EventKind, RequestKind } from "../../protocol/messages.js";
import { Access, Resource, Row } from "../../protocol/tables.js";
import type { Core, ResourceKind } from "../core.js";
import { Thrown } from "../engine.js";
import { Kind } from "../events.js";
import { isThenable } from "../invoke.js";
import { acceptAllIndices, arrayDepthOf, Place } from "./place.js";
import { Flag, type Follower, Subscriptions, Word } from "./subscriptions.js";

interface Accessors {
  get?: unknown;
  set?: unknown;
}

class PropertyHandle {
  constructor(
    private readonly subscriptions: Subscriptions,
    private readonly row: number,
    private readonly depth: number,
  ) {}

  changed(a?: number, b?: number, c?: number, d?: number): void {
    const subscriptions = this.subscriptions;
    const entry = subscriptions.find(
      subscriptions.named.moveToNamed(this.row, this.depth, a, b, c, d),
    );
    if (entry < 0 || subscriptions.has(entry, Flag.Due)) return;
    subscriptions.markDue(entry);
    subscriptions.schedule();
  }
}

class Updates implements Follower {
  constructor(
    private readonly core: Core,
    private readonly subscriptions: Subscriptions,
  ) {}

  update(entry: number, place: Place): void {
    const { core, subscriptions } = this;
    if (subscriptions.room <= 0) return;
    subscriptions.words[entry + Word.Flags] &= ~Flag.Due;
    const value = subscriptions.call((core.handlers[place.row] as Accessors).get, place);
    if (isThenable(value)) this.follow(entry, place, value);
    else if (!(value instanceof Thrown)) this.send(entry, place, value);
  }

  private send(entry: number, place: Place, value: unknown): void {
    const { core, subscriptions } = this;
    const hadAllRoom = subscriptions.room === core.mailbox.state[State.MaxEvent];
    const type = core.word(place.row, Row.Output);
    const length = core.events.offer(core.replyBytes, 0, EventKind.StreamData, type, value, place);
    if (length >= 0) subscriptions.charge(entry, length);
    else if (length === Encoded.NoRoom && !hadAllRoom) subscriptions.markDue(entry);
    else core.report(core.events.failure(length));
  }

  private follow(entry: number, place: Place, promise: PromiseLike<unknown>): void {
    const { core, subscriptions } = this;
    const kept = new Place(core).moveTo(place.row, place.depth, place.indices, 0);
    const settle = (value: unknown): void => {
      if (value instanceof Thrown) core.report(value.error);
      if (subscriptions.find(kept) !== entry || !subscriptions.has(entry, Flag.Reading)) return;
      subscriptions.words[entry + Word.Flags] &= ~Flag.Reading;
      if (!(value instanceof Thrown)) this.send(entry, kept, value);
      core.mailbox.state[State.Chores] = 1;
      core.wake();
    };
    subscriptions.words[entry + Word.Flags] |= Flag.Reading;
    promise.then(settle, (error) => settle(new Thrown(error)));
  }
}

function serveSubscription(core: Core, row: number): void {
  const { kind, seq } = core.request;
  const subscriptions = Subscriptions.of(core);
  const place = subscriptions.locate(row);
  let entry = subscriptions.find(place);
  if (kind === RequestKind.Subscribe) {
    if (entry < 0) entry = subscriptions.addRequested();
    if (entry < 0) return;
    subscriptions.markDue(entry);
    if (seq) core.events.answer(seq, EventKind.Subscribed, Address.None, undefined, place);
  } else if (kind === RequestKind.Unsubscribe) {
    if (entry >= 0) subscriptions.remove(entry);
    if (seq) core.events.answer(seq, EventKind.Unsubscribed, Address.None, undefined, place);
  } else if (kind === RequestKind.ChangeRate && entry >= 0) {
    subscriptions.setRate(entry);
    if (seq) core.events.answer(seq, EventKind.RateChanged, Address.None);
  } else core.reject(ErrorKind.OperationNotSupported);
}

const propertyKind = /*#__PURE__*/ Object.freeze<ResourceKind>({
  bind(core, row, handler) {
    if (core.word(row, Row.Kind) & Access.Constant) {
      if (handler === undefined) throw core.misbound(row, "the constant's value");
      core.handlers[row] = { get: () => handler };
      return undefined;
    }
    const accessors = (core.handlers[row] = handler) as Accessors | undefined;
    const isReadable = core.word(row, Row.Output) !== Address.None;
    if (isReadable && typeof accessors?.get !== "function")
      throw core.misbound(row, "an object with get()");
    if (core.word(row, Row.Input) && typeof accessors?.set !== "function")
      throw core.misbound(row, "an object with set()");
    if (!isReadable) return undefined;
    const subscriptions = Subscriptions.of(core);
    const depth = arrayDepthOf(core, row);
    return acceptAllIndices(
      new PropertyHandle(subscriptions, row, depth),
      depth,
      subscriptions.named,
      { changed: 0 },
    );
  },

  serve(core, row) {
    const { kind, seq } = core.request;
    const accessors = core.handlers[row] as Accessors;
    if (!core.word(row, kind === RequestKind.Write ? Row.Input : Row.Output)) {
      core.reject(ErrorKind.OperationNotSupported);
    } else if (kind === RequestKind.Read) {
      core.finish(row, seq, core.attempt(accessors.get, accessors, core.withIndices(0)));
    } else if (kind === RequestKind.Write) {
      const value = core.input(row, accessors.set);
      if (value === undefined) return core.reject(ErrorKind.PropertyDesFailed);
      const args = core.withIndices(1);
      args[0] = value;
      core.finish(row, seq, core.attempt(accessors.set, accessors, args));
    } else serveSubscription(core, row);
  },

  // No other request is read while a promise is pending, so `core.request` is still this one.
  answer(core, row, seq, value) {
    if (core.request.kind === RequestKind.Read) {
      // A read is answered even with seq 0, unless that stands for a cancelled one.
      if (seq === core.request.seq)
        core.events.answer(seq, EventKind.ReadValue, core.word(row, Row.Output), value);
      return;
    }
    const errorType = core.word(row, Row.Error);
    if (errorType && (value as { ok?: boolean } | undefined)?.ok === false) {
      if (seq) core.events.answer(seq, Kind.Error + ErrorKind.UserBytes, errorType, value);
      return;
    }
    const subscriptions = Subscriptions.of(core);
    const entry = subscriptions.find(subscriptions.locate(row));
    if (entry >= 0) subscriptions.markDue(entry);
    if (seq) core.events.answer(seq, EventKind.Written, Address.None);
  },
});

/** Properties and constants, and subscriptions to them. */
export function properties(core: Core): void {
  const subscriptions = Subscriptions.of(core);
  subscriptions.followers[Resource.Property] = new Updates(core, subscriptions);
  core.routes.properties = propertyKind;
}
