/** What the server and the device end of a link ask of each other. */
import type { Tables } from "../protocol/tables.js";
import type { LinkNeeds, Mailbox } from "./mailbox.js";

export interface Timer {
  /** Fires every `interval` ms, at least 1, from now until it is stopped or started anew. */
  start(interval: number): void;
  stop(): void;
  close(): void;
}

export interface Clock {
  /** In ms. It may wrap at 32 bits. */
  now(): number;
  /** Makes a stopped timer. */
  timer(callback: () => void): Timer;
}

/** A byte stream in the manner of ECMA-419. It never calls back from within `read` or `write`. */
export interface Port {
  /** Fills `buffer` from its start and returns the count, or undefined if there is nothing. */
  read(buffer: Uint8Array): number | undefined;
  write(buffer: Uint8Array): void;
  close(): void;
  /** The size of the receive buffer, if the port knows it. */
  readonly receiveCapacity?: number;
}

export interface PortCallbacks {
  onReadable(count: number): void;
  /** `count` is all the room there is, not an increment. */
  onWritable(count: number): void;
  onError(): void;
}

/** The rare frames of the serial link, which the engine leaves to it. */
export interface SerialControl {
  /** Takes a frame that is not data, opened at `start`. Without a session, gets -1 for any other. */
  readControl(start: number, bodyLength: number): void;
  /** Stages the frame that is due, without its check, and returns the length of its body. */
  writeControl(): number;
}

/** The hot path of the serial link, which each engine has in its own language. */
export interface SerialPump {
  /** Reads `count` bytes from the port, serves what they complete, and transmits. */
  receive(count: number): void;
  transmit(): void;
}

/** The server, as a link sees it. */
export interface LinkHost {
  readonly tables: Tables;
  readonly mailbox: Mailbox;
  /** Ends any connection and starts one. A `foreign` peer may be WireWeaver's own client. */
  connect(peerMaxMessage: number, foreign: boolean): void;
  disconnect(): void;
  cancel(seq: number): void;
  /** Serves what waits and flushes the link. Call it after filling the inbox or emptying the outbox. */
  wake(): void;
  serialPump(port: Port, control: SerialControl): SerialPump;
}

export interface Link {
  /** Sends what it can from the outbox. */
  flush(): void;
  close(): void;
}

/** A link that is not open yet: what `serve` takes. Its members are not for programs to use. */
export interface Transport {
  readonly clock: Clock;
  /** @internal */
  readonly needs: LinkNeeds;
  /** @internal */
  open(host: LinkHost): Link;
}
