import type { CanStatus } from "#traits/can-bus";

/** Lent in both directions: whoever gets one copies what it needs before returning. */
export interface DriverFrame {
  id: number;
  extended: boolean;
  remote: boolean;
  /** From 0 to 8: how much of `data` counts, or how much a remote frame asks for. */
  length: number;
  /** Always 8 bytes long. */
  readonly data: Uint8Array;
}

export interface CanPortOptions {
  bitRate: number;
  /** Gets each frame from another node. */
  onFrame(frame: DriverFrame): void;
  /** Called when `status` has changed. */
  onStatus?(): void;
}

/** A controller that is on the bus. */
export interface CanPort {
  readonly status: Readonly<CanStatus>;
  /** Returns false if there is no room for the frame. */
  send(frame: DriverFrame): boolean;
  /** Joins the bus again after "BusOff". */
  recover(): void;
  close(): void;
}

export interface CanDriver {
  /** Throws if it cannot do the bit rate. */
  open(options: CanPortOptions): CanPort;
}

export const MAX_DATA = 8;

export function emptyFrame(): DriverFrame {
  return { id: 0, extended: false, remote: false, length: 0, data: new Uint8Array(MAX_DATA) };
}
