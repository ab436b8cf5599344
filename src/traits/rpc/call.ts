/** A call that outlasts its handler: how it ends, and how the two directions are paced. */
import { copy } from "../../codec/views.js";
import { type ChannelHandle, ok, type StreamHandle } from "../../device/handlers.js";
import { isThenable } from "../../device/invoke.js";
import { Code, Status, status } from "./status.js";

type Callback = ((value?: unknown) => unknown) | undefined;

/** What the calls of one streaming RPC share. */
export interface Lanes {
  responses?: StreamHandle<unknown, [number]>;
  requests?: ChannelHandle<[number]>;
  /** By index, how many more responses the host has room for. */
  readonly credits: number[];
  readonly window: number;
  readonly grant: { tag: "User"; value: number };
}

export class Call {
  onCancel: Callback = undefined;
  onWritable: Callback = undefined;
  onMessage: Callback = undefined;
  onEnd: Callback = undefined;
  isOpen = true;
  #outcome: unknown;
  #failed = false;
  #settle: Callback;
  #reject: Callback;
  /** How many more requests the host is to be told that it may send. */
  #owed = 0;
  #hasAllRequests = false;
  readonly #unread: unknown[] = [];
  #waiting: (() => void)[] = [];

  constructor(
    readonly id: number,
    private readonly onClosed: (call: Call) => void,
    readonly index = 0,
    private readonly lanes?: Lanes,
  ) {}

  /**
   * Runs the handler, and returns what the server is to wait for. That is no real promise, so the
   * answer is encoded at once, while any view or reused object in it is still valid.
   */
  start(
    run: (first: unknown, second: unknown) => unknown,
    first: unknown,
    second?: unknown,
  ): object {
    try {
      const result = run(first, second);
      if (isThenable(result))
        result.then(
          (value) => this.#conclude(value),
          (error) => this.#throw(error),
        );
      else if (result !== undefined) this.#conclude(result);
    } catch (error) {
      this.#throw(error);
    }
    if (this.lanes?.requests) this.#allow(this.lanes.window);
    return {
      then: (settle: Callback, reject: Callback) => {
        this.#settle = settle;
        this.#reject = reject;
        if (!this.isOpen) this.#deliver();
      },
    };
  }

  send(response: unknown): boolean {
    const { lanes, index } = this;
    if (!this.isOpen || lanes!.credits[index] <= 0) return false;
    const wasSent = lanes!.responses!.send(response, index);
    if (wasSent) lanes!.credits[index]--;
    return wasSent;
  }

  end(response?: unknown): void {
    if (response instanceof Status) this.#close(response, false);
    else this.#close(this.lanes?.responses ? ok : { ok: true, value: response }, false);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown> {
    for (;;) {
      // Ending the loop quietly would let half of an upload pass for all of it.
      if (!this.isOpen) throw status(Code.Cancelled);
      if (this.#unread.length > 0) {
        const request = this.#unread.shift();
        this.#wake();
        this.#allow(1);
        yield request;
      } else if (this.#hasAllRequests) return;
      else await this.#change();
    }
  }

  cancel(): void {
    if (!this.isOpen) return;
    this.#close(status(Code.Cancelled), false);
    this.onCancel?.();
  }

  /** The host has given credit, or the link has room again. */
  resume(): void {
    this.#allow(0);
    this.#wake();
    if (this.lanes!.responses && this.lanes!.credits[this.index] > 0) this.#tell(this.onWritable);
  }

  /** A promise holds up the whole link, which only a host that ignores credits brings about. */
  receive(request: unknown): unknown {
    if (this.onMessage) {
      const result = this.#tell(this.onMessage, request);
      if (isThenable(result))
        result.then(
          () => this.#allow(1),
          () => {},
        );
      else this.#allow(1);
      return undefined;
    }
    this.#unread.push(copy(request));
    this.#wake();
    return this.#unread.length > this.lanes!.window ? this.#room() : undefined;
  }

  receiveEnd(): void {
    if (this.#hasAllRequests) return;
    this.#hasAllRequests = true;
    this.#wake();
    this.#tell(this.onEnd);
  }

  #tell(callback: Callback, value?: unknown): unknown {
    if (!callback || !this.isOpen) return undefined;
    try {
      const result = callback(value);
      if (isThenable(result)) result.then(undefined, (error) => this.#throw(error));
      return result;
    } catch (error) {
      return this.#throw(error);
    }
  }

  #allow(count: number): void {
    const { requests, grant } = this.lanes!;
    this.#owed += count;
    if (!requests || !this.isOpen || this.#owed === 0) return;
    grant.value = this.#owed;
    if (requests.sideband(grant, this.index)) this.#owed = 0;
  }

  #conclude(result: unknown): void {
    const isSource = this.lanes?.responses && result && !(result instanceof Status);
    if (!isSource) return this.end(result);
    this.#pump(result as AsyncIterable<unknown>).catch((error) => this.#throw(error));
  }

  async #pump(responses: AsyncIterable<unknown>): Promise<void> {
    for await (const response of responses) {
      while (this.isOpen && !this.send(response)) await this.#change();
      if (!this.isOpen) return;
    }
    this.end();
  }

  #throw(error: unknown): void {
    this.#close(error, !(error instanceof Status));
  }

  #close(outcome: unknown, failed: boolean): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.#outcome = outcome;
    this.#failed = failed;
    this.#unread.length = 0;
    this.onClosed(this);
    this.#wake();
    this.#deliver();
  }

  #deliver(): void {
    (this.#failed ? this.#reject : this.#settle)?.(this.#outcome);
  }

  async #room(): Promise<void> {
    while (this.#unread.length > this.lanes!.window) await this.#change();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #wake(): void {
    while (this.#waiting.length > 0) this.#waiting.pop()!();
  }
}
