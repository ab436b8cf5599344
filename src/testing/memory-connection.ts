import { setImmediate } from "node:timers";
import { DeviceError } from "../client/errors.js";
import type { Link, LinkContext } from "../client/link.js";
import { Intake } from "../link/intake.js";
import type { LinkHost } from "../link/link.js";
import { Prefix, State } from "../link/mailbox.js";
import { trimOutbox } from "../link/queues.js";
import { RequestReader } from "../protocol/request-reader.js";

/** With this many requests on their way, the sender is asked to wait. */
const MAX_QUEUED = 16;

/** One client's connection. Each direction moves in a later turn of the event loop, as real I/O does. */
export class MemoryConnection implements Link {
  readonly identity = undefined;
  readonly #intake: Intake;
  readonly #requests: Uint8Array[] = [];
  readonly #cancellations: number[] = [];
  #isCongested = false;
  #isScheduled = false;
  #isServing = false;
  #isOpen = true;

  constructor(
    private readonly host: LinkHost,
    private readonly context: LinkContext,
    private readonly busy: Set<object> | undefined,
  ) {
    this.#intake = new Intake(host);
    host.connect(Prefix.MaxLength, false);
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  send(message: Uint8Array): boolean {
    const request = new RequestReader();
    const cancels = request.parse(message, 0, message.length) && request.cancels;
    if (cancels) this.#cancellations.push(cancels);
    else this.#requests.push(message);
    this.context.counters.framesSent++;
    this.context.counters.bytesSent += message.length;
    this.schedule();
    this.#isCongested ||= this.#requests.length >= MAX_QUEUED;
    return !this.#isCongested;
  }

  async close(): Promise<void> {
    // What was sent before closing still arrives.
    while (this.#isOpen && this.#deliverRequests()) this.host.wake();
    if (this.#isOpen) this.#end();
  }

  lose(why: string): void {
    if (!this.#isOpen) return;
    this.#end();
    this.context.onClose(new DeviceError("disconnected", why));
  }

  schedule(): void {
    if (this.#isScheduled || this.#isServing) return;
    this.#isScheduled = true;
    this.busy?.add(this);
    setImmediate(() => {
      this.#isScheduled = false;
      this.busy?.delete(this);
      if (this.#isOpen) this.#deliverEvents();
      if (this.#isOpen) this.#serve();
    });
  }

  #end(): void {
    this.#isOpen = false;
    this.host.disconnect();
  }

  #serve(): void {
    const { host } = this;
    const { state } = host.mailbox;
    this.#isServing = true;
    do host.wake();
    while (this.#isOpen && this.#deliverRequests());
    this.#isServing = false;
    if (!this.#isOpen) return;
    // A request that has not reached the device cannot be cancelled yet.
    const cancellations = this.#cancellations.splice(0);
    for (const seq of cancellations) {
      if (this.#requests.some((message) => (message[0] | (message[1] << 8)) === seq))
        this.#cancellations.push(seq);
      else host.cancel(seq);
    }
    const hasCancelled = cancellations.length > this.#cancellations.length;
    if (hasCancelled || state[State.OutEnd] > state[State.OutBase]) this.schedule();
    if (!this.#isCongested || this.#requests.length > 0) return;
    this.#isCongested = false;
    this.context.onDrain();
  }

  /** Fills the inbox, and returns whether anything fitted. */
  #deliverRequests(): boolean {
    const { bytes, state } = this.host.mailbox;
    let count = 0;
    for (const message of this.#requests) {
      const at = this.#intake.extend(message.length);
      if (at < 0) break;
      bytes.set(message, at);
      this.#intake.finish();
      count++;
    }
    this.#requests.splice(0, count);
    state[State.FramesReceived] += count;
    return count > 0;
  }

  #deliverEvents(): void {
    const { mailbox } = this.host;
    const { bytes, state } = mailbox;
    const events: Uint8Array[] = [];
    let at = state[State.OutBase];
    while (at < state[State.OutEnd]) {
      const start = mailbox.startOf(at);
      at = start + mailbox.lengthOf(at);
      events.push(bytes.slice(start, at));
    }
    trimOutbox(mailbox, at - state[State.OutBase]);
    for (const event of events) {
      if (!this.#isOpen) return;
      state[State.FramesSent]++;
      this.context.counters.framesReceived++;
      this.context.counters.bytesReceived += event.length;
      this.context.onMessage(event);
    }
  }
}
