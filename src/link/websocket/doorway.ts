import type { PortCallbacks } from "../link.js";
import { UpgradeRequest } from "./upgrade.js";

/** A TCP socket in the manner of ECMA-419. */
export interface Socket {
  format: "number" | "buffer";
  /** Fills all of `buffer`, for which enough must have arrived; as "number", returns one byte. */
  read(buffer?: Uint8Array): number | undefined;
  write(buffer: Uint8Array): void;
  close(): void;
}

/** What the link needs of a network stack. */
export interface Network {
  /** `onClient` gets a function that takes the new connection, in the format "number". */
  listen(onClient: (take: (callbacks: PortCallbacks) => Socket) => void): { close(): void };
  /** Returns false where the socket throws, as one does that has failed and not said so yet. */
  tryWrite(socket: Socket, buffer: Uint8Array): boolean;
}

export interface CallerEvents {
  onEvent(caller: Caller, isWritable: boolean): void;
  onGone(caller: Caller): void;
}

export interface DoorwayOwner {
  readonly isBusy: boolean;
  /** The owner takes over the caller, and sets its `callbacks`. */
  admit(caller: Caller): void;
}

const enum Limit {
  Callers = 3,
  /** Ten seconds. */
  Ticks = 40,
}

/** A socket, and how much can be read from it and written to it. */
export class Caller {
  readonly socket: Socket;
  readable = 0;
  writable = 0;
  ticks = 0;
  request: UpgradeRequest | undefined = new UpgradeRequest();

  constructor(
    take: (callbacks: PortCallbacks) => Socket,
    public callbacks: CallerEvents,
  ) {
    this.socket = take({
      onReadable: (count) => {
        this.readable = count;
        this.callbacks.onEvent(this, false);
      },
      onWritable: (count) => {
        this.writable = count;
        this.callbacks.onEvent(this, true);
      },
      onError: () => this.callbacks.onGone(this),
    });
  }
}

/** Answers HTTP requests, so that a caller who never finishes one keeps no client out. */
export class Doorway {
  private readonly callers: Caller[] = [];
  private readonly listener: { close(): void };

  constructor(
    private readonly network: Network,
    private readonly origins: readonly string[],
    private readonly owner: DoorwayOwner,
  ) {
    this.listener = network.listen((take) => {
      if (this.callers.length === Limit.Callers) this.onGone(this.callers[0]);
      this.callers.push(new Caller(take, this));
    });
  }

  onEvent(caller: Caller): void {
    while (caller.readable > 0) {
      caller.readable--;
      if (caller.request!.take(caller.socket.read() ?? 0)) return this.respond(caller);
    }
  }

  onGone(caller: Caller): void {
    this.callers.splice(this.callers.indexOf(caller), 1);
    caller.socket.close();
  }

  tick(): void {
    const { callers } = this;
    for (let index = callers.length - 1; index >= 0; index--) {
      if (++callers[index].ticks > Limit.Ticks) this.onGone(callers[index]);
    }
  }

  close(): void {
    while (this.callers.length > 0) this.onGone(this.callers[0]);
    this.listener.close();
  }

  /** A response is short, and a new socket has room for it. */
  private respond(caller: Caller): void {
    const request = caller.request!;
    const refusal = request.refusal(this.origins, this.owner.isBusy);
    const text = refusal ?? request.acceptance();
    const response = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) response[index] = text.charCodeAt(index);
    caller.socket.format = "buffer";
    if (!this.network.tryWrite(caller.socket, response) || refusal) return this.onGone(caller);
    caller.writable = Math.max(caller.writable - response.length, 0);
    caller.request = undefined;
    this.callers.splice(this.callers.indexOf(caller), 1);
    this.owner.admit(caller);
  }
}
