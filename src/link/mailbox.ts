/** The words of `Mailbox.state`. The kernel works on the same words: see wwx_state.h. */
export const enum State {
  MaxMessage,
  InBase,
  /** Also where the inbox ends. */
  OutBase,
  OutLimit,
  InStart,
  InEnd,
  /** What is left to drop of a message that is too long. */
  InSkip,
  OutEnd,
  /** The longest event that both sides allow; 0 without a connection. */
  MaxEvent,
  /** Requests are being served, so the link will be flushed afterwards. */
  Busy,
  /** An event is being written, and a getter in its value must not start another. */
  Writing,
  /** Requests must wait. */
  Paused,
  /** The server has something to send or to tell when it next can. */
  Chores,
  MessagesDropped,
  FramesReceived,
  FramesSent,
  FramesResent,
  FramesDamaged,
  Connections,
  HandlerFailures,
  /** The words from here on are the link's. */
  Link,
}

export const enum Prefix {
  MaxBytes = 2,
  Long = 0x80,
  MaxLength = 0x7fff,
}

/** What a link keeps in the mailbox. */
export interface LinkNeeds {
  /** Bytes of its own, at the start of `bytes`. */
  readonly bytes: number;
  /** Words of its own, from State.Link on. */
  readonly words: number;
  /** What the inbox must be able to take while it holds an unfinished message. */
  readonly inboxSlack: number;
}

/**
 * The requests that wait to be served and the events that wait to be sent, each after its length.
 * All lies in one array, because `copyWithin` is the only bulk copy that allocates nothing.
 */
export class Mailbox {
  readonly bytes: Uint8Array;
  readonly state: Int32Array;

  constructor(maxMessage: number, outboxBytes: number, link: LinkNeeds) {
    const state = (this.state = new Int32Array(State.Link + link.words));
    state[State.MaxMessage] = maxMessage;
    state[State.InBase] = link.bytes;
    state[State.OutBase] = link.bytes + Prefix.MaxBytes + maxMessage + link.inboxSlack;
    state[State.OutLimit] = state[State.OutBase] + outboxBytes;
    this.bytes = new Uint8Array(state[State.OutLimit]);
    this.clear();
  }

  clear(): void {
    const state = this.state;
    state[State.InStart] = state[State.InEnd] = state[State.InBase];
    state[State.InSkip] = 0;
    state[State.OutEnd] = state[State.OutBase];
  }

  /** Where the message whose length stands at `at` starts. */
  startOf(at: number): number {
    return at + (this.bytes[at] & Prefix.Long ? 2 : 1);
  }

  lengthOf(at: number): number {
    const first = this.bytes[at];
    return first & Prefix.Long ? ((first ^ Prefix.Long) << 8) | this.bytes[at + 1] : first;
  }

  /** Puts its length at `at`, before a message written from `at + 1`. Returns the new end. */
  prefix(at: number, length: number): number {
    const bytes = this.bytes;
    if (length >= Prefix.Long) {
      bytes.copyWithin(at + 2, at + 1, at + 1 + length);
      bytes[at++] = Prefix.Long | (length >> 8);
    }
    bytes[at] = length;
    return at + 1 + length;
  }
}
