import { State } from "../mailbox.js";
import { Frame } from "./frame.js";

/** The serial link's words in the mailbox. The kernel works on the same: see wwx_state.h. */
export const enum Line {
  /** 0 without a connection. */
  Session = State.Link,
  /** The bytes of a frame gathered so far; more than Frame.MaxEncoded once it is too long. */
  Gathered,
  /** What is left to write of the staged frame. */
  StagedStart,
  StagedEnd,
  /** The room in the port. */
  Writable,
  /** Which control frame to send next; 0 for none. */
  ControlDue,
  /** The ticks of the lease since the last sound frame. */
  Silence,
  /** The most that goes in a new frame. It shrinks on a noisy line. */
  BodyLimit,
  /** The words from here on are 0 when a session starts. */
  Expected,
  Flags,
  AckDue,
  /** The oldest frame that is not acknowledged, the next to send, and the next new one. */
  Oldest,
  Sending,
  Newest,
  /** Where the body of frame `Sending` lies in the outbox. */
  SendingOffset,
  /** The length of each outstanding body, by seq modulo 8. */
  Lengths,
  End = Lengths + Frame.DeviceOutstanding,
}

/** The words that only sessions use. A word takes a quarter of the RAM of a property. */
export const enum Term {
  Window = Line.End,
  Lease,
  /** The session number or token that the frame which is due repeats. */
  Echo,
  /** The last session that ended, and the DownReason for it. */
  Ended,
  Reason,
  /** Down has been sent unasked within this tick. */
  Announced,
  End,
}

/** The serial link's bytes in the mailbox. The bytes read from the port take the rest. */
export const enum Area {
  Gather = 0,
  /** A zero, then the frame being written. */
  Stage = 256,
  StagedFrame = Stage + 1,
  Read = 512,
}

export const enum BodyLimit {
  Least = 32,
  /** For each frame acknowledged. */
  Growth = 4,
}
