import { RequestReader } from "../protocol/request-reader.js";
import type { LinkHost } from "./link.js";
import { Prefix, State } from "./mailbox.js";
import { reserveInbox } from "./queues.js";

const enum Size {
  /** No cancel request is longer. */
  Cancel = 12,
}

/**
 * Assembles requests for a link that carries whole messages. The unfinished one lies just past the
 * end of the inbox, where the server does not look, so it needs no buffer of its own.
 */
export class Intake {
  /** Where the unfinished message lies in the mailbox. */
  start = 0;
  /** Set it to 0 to drop the message. */
  length = 0;
  private readonly request = new RequestReader();

  constructor(private readonly host: LinkHost) {}

  /** Whether the message would still be within the limit with `count` more bytes. */
  allows(count: number): boolean {
    return this.length + count <= this.host.mailbox.state[State.MaxMessage];
  }

  /** Lengthens the message and returns where the new bytes go, or -1 while there is no room. */
  extend(count: number): number {
    if (!reserveInbox(this.host.mailbox, Prefix.MaxBytes + this.length + count)) return -1;
    this.follow();
    this.length += count;
    return this.start + this.length - count;
  }

  /** Queues the message, or obeys it at once if it is a cancel request. The server must be woken. */
  finish(): void {
    const { host, request, length } = this;
    const { bytes, state } = host.mailbox;
    if (length === 0) return;
    this.follow();
    this.length = 0;
    const mayCancel =
      length <= Size.Cancel && request.parse(bytes, this.start, this.start + length);
    if (mayCancel && request.cancels) host.cancel(request.cancels);
    else state[State.InEnd] = host.mailbox.prefix(state[State.InEnd], length);
  }

  /** The end of the inbox moves down when that is compacted or a request is withdrawn. */
  private follow(): void {
    const { bytes, state } = this.host.mailbox;
    const start = state[State.InEnd] + 1;
    if (start !== this.start) bytes.copyWithin(start, this.start, this.start + this.length);
    this.start = start;
  }
}
