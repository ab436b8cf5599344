/** How links fill the inbox and empty the outbox. The kernel does these by itself on a serial line. */
import { type Mailbox, State } from "./mailbox.js";

export function inboxRoom({ state }: Mailbox): number {
  return state[State.OutBase] - state[State.InBase] - (state[State.InEnd] - state[State.InStart]);
}

/** Makes room for `count` more bytes at State.InEnd, or returns false. */
export function reserveInbox(mailbox: Mailbox, count: number): boolean {
  const { bytes, state } = mailbox;
  if (state[State.InEnd] + count <= state[State.OutBase]) return true;
  if (inboxRoom(mailbox) < count) return false;
  bytes.copyWithin(state[State.InBase], state[State.InStart], state[State.InEnd]);
  state[State.InEnd] -= state[State.InStart] - state[State.InBase];
  state[State.InStart] = state[State.InBase];
  return true;
}

/** Forgets the first `count` bytes of the outbox. */
export function trimOutbox({ bytes, state }: Mailbox, count: number): void {
  bytes.copyWithin(state[State.OutBase], state[State.OutBase] + count, state[State.OutEnd]);
  state[State.OutEnd] -= count;
}
