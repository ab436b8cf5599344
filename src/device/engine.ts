/** What the kernel and the TypeScript engine have in common. `#engine` is one or the other. */
import type { Codec } from "../codec/codec.js";
import type { Lender } from "../codec/lender.js";
import type { Programs } from "../codec/program.js";
import type { Port, SerialControl, SerialPump } from "../link/link.js";
import type { Mailbox } from "../link/mailbox.js";
import type { Tables } from "../protocol/tables.js";

/** What `attempt` returns for an exception. */
export class Thrown {
  constructor(readonly error: unknown) {}
}

/** The server, as an engine sees it. The kernel finds these members by name. */
export interface Served {
  readonly tables: Tables;
  readonly mailbox: Mailbox;
  readonly codec: Codec;
  readonly lender: Lender;
  /** By row. The kernel calls a plain function itself, and leaves all else to `serve`. */
  readonly handlers: unknown[];
  /** Serves any request. Returns false if it is unfinished, to be given again. */
  serve(start: number, end: number): boolean;
  /** Takes over a call that the kernel has made and cannot answer by itself. */
  finish(row: number, seq: number, result: unknown): void;
  fail(seq: number, error: unknown): void;
  chores(): void;
}

export interface Dispatcher {
  /** Does the chores and serves the inbox, until it is empty or must wait. */
  drain(): void;
  serialPump(port: Port, control: SerialControl): SerialPump;
}

export interface Engine {
  readonly name: "kernel" | "typescript";
  codec(programs: Programs, maxDepth: number): Codec;
  dispatcher(server: Served): Dispatcher;
  /** Calls a function and catches what it throws. In JavaScript on XS, `try` calls malloc. */
  attempt(run: unknown, receiver: unknown, args: readonly unknown[]): unknown;
}
