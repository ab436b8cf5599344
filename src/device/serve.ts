import { engine } from "#engine";
import type { Clock, Transport } from "../link/link.js";
import { Mailbox, Prefix, State } from "../link/mailbox.js";
import { Access, kindOf, Resource, Row } from "../protocol/tables.js";
import { Core, type ServeOptions } from "./core.js";
import type { ApiDefinition, ApiTypes } from "./definition.js";
import {
  type Counters,
  type HandlersArgument,
  type Mountable,
  onMount,
  type Server,
} from "./handlers.js";

const enum Setting {
  MaxMessage = 512,
  LeastMessage = 64,
  /** Room that streams leave for deferred replies, beside that for one full reply. */
  DeferredRoom = 64,
}

const NO_OPTIONS = Object.freeze({});

type Tree = Record<string, unknown>;

class LiveCounters implements Counters {
  readonly #state: Int32Array;

  constructor(state: Int32Array) {
    this.#state = state;
  }

  get connections(): number {
    return this.#state[State.Connections] >>> 0;
  }
  get framesReceived(): number {
    return this.#state[State.FramesReceived] >>> 0;
  }
  get framesSent(): number {
    return this.#state[State.FramesSent] >>> 0;
  }
  get framesResent(): number {
    return this.#state[State.FramesResent] >>> 0;
  }
  get framesDamaged(): number {
    return this.#state[State.FramesDamaged] >>> 0;
  }
  get messagesDropped(): number {
    return this.#state[State.MessagesDropped] >>> 0;
  }
  get handlerFailures(): number {
    return this.#state[State.HandlerFailures] >>> 0;
  }
}

class RunningServer<Api> implements Server<Api> {
  readonly #core: Core;
  readonly counters: Counters;

  constructor(
    core: Core,
    readonly api: Api,
  ) {
    this.#core = core;
    this.counters = new LiveCounters(core.mailbox.state);
  }

  get connected(): boolean {
    return this.#core.mailbox.state[State.MaxEvent] > 0;
  }

  get maxMessage(): number {
    return this.#core.mailbox.state[State.MaxMessage];
  }

  get clock(): Clock {
    return this.#core.clock;
  }

  onDisconnect(listener: () => void): void {
    this.#core.onDisconnect(listener);
  }

  close(): void {
    const core = this.#core;
    const link = core.link;
    core.link = undefined;
    link?.close();
    core.disconnect();
  }
}

/** Flattens a trait's handlers into `core.handlers`, and returns its part of `server.api`. */
function bindTrait(
  core: Core,
  trait: number,
  handlers: unknown,
  mounts: [Mountable<Tree>, Tree][],
): Tree {
  if (typeof handlers !== "object" || handlers === null) throw core.misbound(trait, "an object");
  const { rows, labels } = core.tables;
  const api: Tree = {};
  const first = core.word(trait, Row.FirstChild);
  core.handlers[trait] = handlers;
  for (let row = first; row < first + core.word(trait, Row.ChildCount); row++) {
    const kind = kindOf(rows, row);
    let handler = (handlers as Tree)[labels[row]];
    if (core.word(row, Row.Kind) & Access.Array) handler = core.routes.arrays!.bind(row, handler);
    const handle =
      kind === Resource.Trait
        ? bindTrait(core, row, handler ?? {}, mounts)
        : core.kindAt(row).bind(core, row, handler);
    if (handle) api[labels[row]] = handle;
  }
  if (onMount in handlers) mounts.push([handlers as Mountable<Tree>, api]);
  return api;
}

/** Serves an API over a link until the server is closed. Throws if a handler is missing. */
export function serve<Types extends ApiTypes>(
  definition: ApiDefinition<Types>,
  transport: Transport,
  handlers: HandlersArgument<Types["handlers"]>,
  options: ServeOptions = NO_OPTIONS,
): Server<Types["server"]> {
  if (definition?.format !== 1) throw new TypeError("serve needs an API that wwx gen has written");
  if (!transport?.open) throw new TypeError("serve needs a link, such as serial()");
  const { maxMessage = Setting.MaxMessage, streamBuffer = 0 } = options;
  if (!(
    maxMessage >= Setting.LeastMessage &&
    maxMessage <= Prefix.MaxLength &&
    maxMessage % 1 === 0
  )) {
    throw new RangeError("maxMessage must be from 64 to 32767");
  }
  const replyBytes = Prefix.MaxBytes + maxMessage + Setting.DeferredRoom;
  const outboxBytes = replyBytes + Prefix.MaxBytes + Math.max(streamBuffer | 0, maxMessage);
  const mailbox = new Mailbox(maxMessage, outboxBytes, transport.needs);
  const core = new Core(definition, mailbox, transport.clock, options, replyBytes, engine);
  definition.features.forEach((feature) => feature(core));
  const mounts: [Mountable<Tree>, Tree][] = [];
  const server = new RunningServer(core, bindTrait(core, 0, handlers, mounts));
  core.link = transport.open(core);
  mounts.forEach((mount) => mount[0][onMount]!(mount[1], server));
  return server;
}
