import type { Codec } from "../codec/codec.js";
import { Lender, UNIT } from "../codec/lender.js";
import type { Clock, Link, LinkHost, Port, SerialControl, SerialPump } from "../link/link.js";
import { type Mailbox, State } from "../link/mailbox.js";
import { ErrorCode, type ErrorKind } from "../protocol/messages.js";
import { RequestReader } from "../protocol/request-reader.js";
import { kindOf, Resource, Row } from "../protocol/tables.js";
import type { DeferredQueue } from "./deferred-queue.js";
import type { ApiDefinition } from "./definition.js";
import { type Dispatcher, type Engine, type Served, Thrown } from "./engine.js";
import { Events } from "./events.js";
import { isAsync, isThenable, messageOf } from "./invoke.js";
import { methods } from "./methods.js";
import { route, type Routes } from "./route.js";

export interface ServeOptions {
  /** The longest request or event in bytes, from 64 to 32767. 512 by default. */
  maxMessage?: number;
  /** The bytes of stream items that may be on their way at once. `maxMessage` by default, and at least. */
  streamBuffer?: number;
  /** How many deferred calls may be pending. 8 by default. */
  deferredCalls?: number;
  /** How many streams and properties a host may follow at once. By default all, up to 32. */
  subscriptions?: number;
  /** How deeply a value may nest. 32 by default; each level takes stack. */
  maxDepth?: number;
  /** Gets what handlers throw, and results that cannot be sent. By default they are traced. */
  onError?(error: unknown): void;
}

/** How the server treats methods, properties, streams or sinks. */
export interface ResourceKind {
  /** Checks a handler, stores it in `core.handlers`, and returns its handle for `server.api`. */
  bind(core: Core, row: number, handler: unknown): object | undefined;
  /** Serves `core.request`. */
  serve(core: Core, row: number): void;
  /** Answers with what a handler returned, or its promise gave. */
  answer(core: Core, row: number, seq: number, value: unknown): void;
}

declare const trace: ((text: string) => void) | undefined;

const enum Setting {
  MaxDepth = 32,
  /** Every error event fits in this. */
  LeastEvent = 32,
  /** Beyond this many held answers, a waiting request is left to run. */
  HeldCancellations = 8,
}

/**
 * The server: connections, the order of requests, and what all kinds of resource share. On XS each
 * property takes 16 bytes once it is set, so those that few firmwares need start unset.
 */
export class Core implements LinkHost, Served {
  readonly codec: Codec;
  readonly lender: Lender;
  readonly handlers: unknown[];
  readonly request = new RequestReader();
  readonly events: Events;
  readonly routes: Routes = {};
  readonly attempt: Engine["attempt"];
  readonly dispatcher: Dispatcher;
  link: Link | undefined;
  deferred: DeferredQueue | undefined;
  /** The indices on the current request's path, and how many there are. */
  indices!: number[];
  depth = 0;
  /** How far the request at the head of the inbox has come, if it takes several turns. */
  progress = 0;
  /** Whether the peer may be WireWeaver's own client. */
  foreign = false;
  /** The request whose promise holds up the others. Its seq is -1 once it has been cancelled. */
  private awaited: { seq: number } | undefined;
  private disconnectListeners: (() => void)[] | undefined;
  private single: unknown[] | undefined;

  constructor(
    readonly tables: ApiDefinition,
    readonly mailbox: Mailbox,
    readonly clock: Clock,
    readonly options: ServeOptions,
    /** The room in the outbox that streams leave free, so that they cannot starve replies. */
    readonly replyBytes: number,
    engine: Engine,
  ) {
    this.codec = engine.codec(tables, options.maxDepth ?? Setting.MaxDepth);
    this.attempt = engine.attempt;
    this.handlers = new Array(tables.labels.length).fill(undefined);
    this.lender = new Lender(true, tables.views);
    this.events = new Events(this);
    this.dispatcher = engine.dispatcher(this);
  }

  word(row: number, word: Row): number {
    return this.tables.rows[row * Row.Size + word];
  }

  kindAt(row: number): ResourceKind {
    const kind = kindOf(this.tables.rows, row);
    if (kind === Resource.Method) return methods;
    return kind === Resource.Property ? this.routes.properties! : this.routes.channels!;
  }

  onDisconnect(listener: () => void): void {
    (this.disconnectListeners ??= []).push(listener);
  }

  misbound(row: number, expected: string): TypeError {
    let name = this.tables.labels[row];
    while ((row = this.word(row, Row.Parent))) name = `${this.tables.labels[row]}.${name}`;
    return new TypeError(`${name ? `The handler of ${name}` : "The handlers"} must be ${expected}`);
  }

  serialPump(port: Port, control: SerialControl): SerialPump {
    return this.dispatcher.serialPump(port, control);
  }

  connect(peerMaxMessage: number, foreign: boolean): void {
    const state = this.mailbox.state;
    this.disconnect();
    state[State.MaxEvent] = Math.max(
      Math.min(peerMaxMessage, state[State.MaxMessage]),
      Setting.LeastEvent,
    );
    this.foreign = foreign;
    state[State.Connections]++;
  }

  disconnect(): void {
    const state = this.mailbox.state;
    if (state[State.MaxEvent] === 0) return;
    state[State.MaxEvent] = state[State.Paused] = this.progress = 0;
    this.events.held = UNIT;
    this.awaited &&= undefined;
    this.foreign = false;
    this.mailbox.clear();
    this.deferred?.cancel(-1);
    this.disconnectListeners?.forEach((listener) => this.notify(listener, undefined));
  }

  cancel(seq: number): void {
    if (seq === 0) return;
    let found = this.deferred?.cancel(seq) ?? false;
    if (this.awaited?.seq === seq) {
      this.awaited.seq = -1;
      found = true;
    }
    if (found || this.events.held.length < Setting.HeldCancellations)
      found = this.withdraw(seq) || found;
    if (found) this.events.refuse(seq, ErrorCode.Cancelled, "cancelled");
  }

  wake(): void {
    const state = this.mailbox.state;
    if (state[State.Busy]) return;
    state[State.Busy] = 1;
    this.dispatcher.drain();
    state[State.Busy] = 0;
    this.link?.flush();
  }

  /** Sends what firmware has just put in the outbox. */
  flush(): void {
    if (this.progress) this.routes.resume?.();
    const state = this.mailbox.state;
    if (!state[State.Busy] && !state[State.Writing]) this.link?.flush();
  }

  chores(): void {
    const { events } = this;
    const state = this.mailbox.state;
    events.release();
    state[State.Chores] = events.held.length;
    state[State.Paused] = this.awaited ? 1 : events.held.length;
    this.routes.subscriptions?.updateAll();
  }

  serve(start: number, end: number): boolean {
    if (!this.request.parse(this.mailbox.bytes, start, end)) {
      this.mailbox.state[State.MessagesDropped]++;
      return true;
    }
    const isDone = route(this, start, end);
    if (isDone) this.progress = 0;
    return isDone;
  }

  /** Serves the current request at a leaf. */
  perform(row: number): true {
    const kind = this.kindAt(row);
    const args = this.lender.tuple(2);
    args[0] = this;
    args[1] = row;
    const outcome = this.attempt(kind.serve, kind, args);
    if (outcome instanceof Thrown) this.fail(this.request.seq, outcome.error);
    this.lender.release();
    return true;
  }

  /** The current request's payload, for `run`. Undefined if it is malformed. */
  input(row: number, run: unknown): unknown {
    const { start, end, bytes } = this.request;
    const type = this.word(row, Row.Input);
    if (!isAsync(run)) return this.codec.decode(type, bytes, start, end, this.lender);
    const giver = new Lender(false, this.tables.views);
    return this.codec.decode(type, bytes.slice(start, end), 0, end - start, giver);
  }

  /** A borrowed list of arguments: `count` to be filled in, then the indices of the path. */
  withIndices(count: number): unknown[] {
    const args = this.lender.tuple(count + this.depth);
    for (let index = 0; index < this.depth; index++) args[count + index] = this.indices[index];
    return args;
  }

  /** Runs a method with its arguments, the request's `id` unless that is 0, and the indices. */
  callMethod(row: number, run: unknown, values: unknown[], id: number): unknown {
    let args = values;
    if (id || this.depth) {
      args = this.withIndices(values.length + (id ? 1 : 0));
      for (let index = 0; index < values.length; index++) args[index] = values[index];
      if (id) args[values.length] = id;
    }
    return this.attempt(run, this.handlers[this.word(row, Row.Parent)], args);
  }

  finish(row: number, seq: number, result: unknown): void {
    if (result instanceof Thrown) this.fail(seq, result.error);
    else if (isThenable(result)) this.await(row, seq, result);
    else this.kindAt(row).answer(this, row, seq, result);
  }

  /** Answers the current request with one of WireWeaver's errors. */
  reject(kind: ErrorKind): void {
    this.events.error(this.request.seq, kind);
  }

  /** Tells the firmware and the caller that a handler has failed. */
  fail(seq: number, error: unknown): void {
    this.report(error);
    this.events.refuse(seq, ErrorCode.HandlerFailed, messageOf(error));
  }

  report(error: unknown): void {
    this.mailbox.state[State.HandlerFailures]++;
    if (this.options.onError) this.attempt(this.options.onError, undefined, [error]);
    else if (typeof trace === "function") trace(`wireweaver-xs: ${messageOf(error)}\n`);
  }

  /** Calls firmware that owes nobody an answer, with at most one argument. */
  notify(run: unknown, receiver: unknown, argument?: unknown): void {
    (this.single ??= [undefined])[0] = argument;
    const outcome = this.attempt(run, receiver, this.single);
    if (outcome instanceof Thrown) this.report(outcome.error);
  }

  private await(row: number, seq: number, promise: PromiseLike<unknown>): void {
    const state = this.mailbox.state;
    const awaited = (this.awaited = { seq });
    state[State.Paused] = 1;
    const settle = (result: unknown): void => {
      if (this.awaited !== awaited) return;
      this.awaited = undefined;
      state[State.Chores] = 1;
      if (awaited.seq >= 0) this.finish(row, seq, result);
      else if (result instanceof Thrown) this.report(result.error);
      // Seq 0 drops the result of a cancelled request, and still tells subscribers of a write.
      else this.finish(row, 0, result);
      this.wake();
    };
    promise.then(settle, (error) => settle(new Thrown(error)));
  }

  /** Removes a request from the inbox. */
  private withdraw(seq: number): boolean {
    const { mailbox } = this;
    const { bytes, state } = mailbox;
    const first = state[State.InStart] + state[State.InSkip];
    for (let at = first; at < state[State.InEnd];) {
      const start = mailbox.startOf(at);
      const end = start + mailbox.lengthOf(at);
      if (end > state[State.InEnd]) break;
      if (end - start > 2 && (bytes[start] | (bytes[start + 1] << 8)) === seq) {
        bytes.copyWithin(at, end, state[State.InEnd]);
        state[State.InEnd] -= end - at;
        if (at === first) this.progress = 0;
        return true;
      }
      at = end;
    }
    return false;
  }
}
