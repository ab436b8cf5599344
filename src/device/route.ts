/** The walk from a request's path to its row, and the requests that end above a leaf. */
import { BitWriter } from "../codec/bit-writer.js";
import { Address } from "../codec/program.js";
import { State } from "../link/mailbox.js";
import { writeIdentity } from "../protocol/identity.js";
import {
  ErrorCode,
  ErrorKind,
  EventKind,
  PathKind,
  RequestKind,
  ServerRequest,
  SidebandEvent,
} from "../protocol/messages.js";
import { Access, childOf, kindOf, Resource, Row, type Tables } from "../protocol/tables.js";
import type { Core, ResourceKind } from "./core.js";
import { Kind } from "./events.js";
import type { Subscriptions } from "./features/subscriptions.js";
import type { ValidIndices } from "./handlers.js";

/** Where features join the walk. Those that return a boolean say whether the request is finished. */
export interface Routes {
  properties?: ResourceKind;
  /** Streams and sinks. */
  channels?: ResourceKind;
  /** The row that a global path starts at, or -1. */
  findTrait?(start: number, end: number): number;
  arrays?: {
    /** Unwraps the handler of an array. */
    bind(row: number, handler: unknown): unknown;
    /** Undefined, with the request answered, if the firmware fails to say. */
    validIndices(row: number): ValidIndices | undefined;
    /** Adds an index to the path. Returns false, with the request answered, if it is not valid. */
    enter(row: number, index: number): boolean;
    /** Serves a request whose path ends before the index. */
    serveWhole(row: number): void;
  };
  series?(row: number, isArray: boolean): boolean;
  /** Has an unfinished request tried again soon. */
  resume?(): void;
  describe?(bytes: Uint8Array): boolean;
  /** Told when a peer turns out to be one of ours. */
  identified?(): void;
  subscriptions?: Subscriptions;
}

const enum Size {
  Identity = 128,
}

function isSeries(kind: RequestKind): boolean {
  return (
    kind === RequestKind.MultiCall ||
    kind === RequestKind.MultiRead ||
    kind === RequestKind.MultiWrite
  );
}

function reject(core: Core, kind: ErrorKind): true {
  core.reject(kind);
  endSeries(core);
  return true;
}

/** Whatever became of a series, the client waits for its end. */
function endSeries(core: Core): void {
  const { kind, seq } = core.request;
  if (isSeries(kind)) core.events.answer(seq, EventKind.StreamSideband, SidebandEvent.Closed);
}

function identityOf(tables: Tables, maxMessage: number): Uint8Array {
  const writer = new BitWriter();
  writer.open(new Uint8Array(Size.Identity), 0, Size.Identity);
  return writer.bytes.subarray(0, writeIdentity(writer, tables, maxMessage));
}

/** Returns undefined for a request that is not meant for the server itself. */
function serveServer(core: Core): boolean | undefined {
  const { request, routes, tables, events } = core;
  const code = request.serverRequest;
  if (request.cancels) core.cancel(request.cancels);
  else if (code === ServerRequest.Identify) {
    routes.identified?.();
    const identity = identityOf(tables, core.mailbox.state[State.MaxMessage]);
    events.answer(request.seq, EventKind.ReadValue, Address.RawBytes, identity);
  } else if (code === ServerRequest.Describe || request.kind === RequestKind.Introspect) {
    const part = tables.description?.[code ? "extension" : "bundle"];
    if (part && !routes.describe!(part)) return false;
    events.answer(request.seq, EventKind.StreamSideband, SidebandEvent.Closed);
  } else return undefined;
  return true;
}

function serveGroup(core: Core, row: number, isArray: boolean): boolean {
  if (isSeries(core.request.kind)) {
    if (!core.routes.series!(row, isArray)) return false;
    core.events.answer(core.request.seq, EventKind.StreamSideband, SidebandEvent.Closed);
  } else if (isArray) core.routes.arrays!.serveWhole(row);
  else core.reject(ErrorKind.OperationNotSupported);
  return true;
}

/** Serves the request that has just been parsed. Returns false if it needs another turn. */
export function route(core: Core, start: number, end: number): boolean {
  const { request, routes } = core;
  const rows = core.tables.rows;
  let row = 0;
  core.depth = 0;
  if (isSeries(request.kind) && !routes.series) {
    core.events.answer(
      request.seq,
      Kind.Error + ErrorKind.OperationNotSupported,
      ErrorCode.NoSeries,
    );
    return true;
  }
  if (request.pathKind !== PathKind.Absolute) {
    if (!routes.findTrait) return reject(core, ErrorKind.PathKindNotSupported);
    row = routes.findTrait(start, end);
    if (row < 0) return reject(core, ErrorKind.BadPath);
  } else if (request.stepsLeft === 0) return serveServer(core) ?? serveGroup(core, row, false);

  while (kindOf(rows, row) === Resource.Trait) {
    if (request.stepsLeft === 0) return serveGroup(core, row, false);
    row = childOf(rows, row, request.step());
    if (row === 0) return reject(core, ErrorKind.BadPath);
    if (!(core.word(row, Row.Kind) & Access.Array)) continue;
    if (request.stepsLeft === 0) return serveGroup(core, row, true);
    if (routes.arrays!.enter(row, request.step())) continue;
    endSeries(core);
    return true;
  }
  // A tail call: Zephyr's stack of 256 slots has no room for this frame below a handler's.
  if (!isSeries(request.kind)) return core.perform(row);
  core.perform(row);
  endSeries(core);
  return true;
}
