import { ScriptCodec } from "../codec/script-codec.js";
import type { Port, SerialControl, SerialPump } from "../link/link.js";
import { Prefix, State } from "../link/mailbox.js";
import { ScriptPump } from "../link/serial/script-pump.js";
import { type Dispatcher, type Engine, type Served, Thrown } from "./engine.js";

/** This is the definition, which wwx_dispatch.c must match. */
class ScriptDispatcher implements Dispatcher {
  constructor(private readonly server: Served) {}

  serialPump(port: Port, control: SerialControl): SerialPump {
    return new ScriptPump(this.server.mailbox, port, control, this);
  }

  drain(): void {
    const server = this.server;
    const mailbox = server.mailbox;
    const state = mailbox.state;
    for (;;) {
      if (state[State.Chores]) server.chores();
      const skipped = Math.min(state[State.InSkip], state[State.InEnd] - state[State.InStart]);
      state[State.InSkip] -= skipped;
      const at = (state[State.InStart] += skipped);
      const start = mailbox.startOf(at);
      if (start > state[State.InEnd] || state[State.Paused]) return;
      const length = mailbox.lengthOf(at);
      if (length > state[State.MaxMessage]) {
        state[State.InSkip] = start - at + length;
        state[State.MessagesDropped]++;
        continue;
      }
      const room = state[State.OutLimit] - state[State.OutEnd];
      if (start + length > state[State.InEnd] || room < state[State.MaxEvent] + Prefix.MaxBytes)
        return;
      state[State.InStart] = start + length;
      if (server.serve(start, start + length)) continue;
      if (state[State.MaxEvent]) state[State.InStart] = at;
      return;
    }
  }
}

export const engine = /*#__PURE__*/ Object.freeze<Engine>({
  name: "typescript",
  codec: (programs, maxDepth) => new ScriptCodec(programs, maxDepth),
  dispatcher: (server) => new ScriptDispatcher(server),
  attempt(run, receiver, args) {
    try {
      return (run as (...args: readonly unknown[]) => unknown).apply(receiver, args as unknown[]);
    } catch (error) {
      return new Thrown(error);
    }
  },
});
