import { Address } from "../../codec/program.js";
import { State } from "../../link/mailbox.js";
import { EventKind } from "../../protocol/messages.js";
import type { Core } from "../core.js";

const enum Size {
  Slice = 128,
  EventOverhead = 8,
}

/** Sends the API's description straight from the tables, a slice at a time as room allows. */
export function introspection(core: Core): void {
  core.routes.describe = (bytes) => {
    const size = Math.min(Size.Slice, core.mailbox.state[State.MaxEvent] - Size.EventOverhead);
    while (core.progress < bytes.length) {
      const slice = bytes.subarray(core.progress, core.progress + size);
      const { seq } = core.request;
      if (core.events.offer(0, seq, EventKind.StreamData, Address.RawBytes, slice) < 0)
        return false;
      core.progress += slice.length;
    }
    return true;
  };
}
