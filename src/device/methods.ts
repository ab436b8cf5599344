import { ErrorKind, EventKind, RequestKind } from "../protocol/messages.js";
import { Row } from "../protocol/tables.js";
import type { ResourceKind } from "./core.js";
import { type Deferring, forKernel } from "./invoke.js";

export const methods = /*#__PURE__*/ Object.freeze<ResourceKind>({
  bind(core, row, handler) {
    if (typeof handler === "function") {
      core.handlers[row] = forKernel(handler);
      return undefined;
    }
    const deferring = (core.handlers[row] = handler) as Deferring | undefined;
    if (!deferring?.attach || typeof deferring.run !== "function") {
      throw core.misbound(row, "a function");
    }
    return deferring.attach(core, row);
  },

  serve(core, row) {
    const { kind, seq } = core.request;
    if (kind !== RequestKind.Call) return core.reject(ErrorKind.OperationNotSupported);
    const handler = core.handlers[row] as Deferring;
    const run = typeof handler === "function" ? handler : handler.run;
    const values = core.input(row, run) as unknown[] | undefined;
    if (!values) return core.reject(ErrorKind.ArgsDesFailed);
    // Tail calls, which take none of XS's stack.
    if (run !== handler && "attach" in handler) return core.deferred!.start(row, run, values);
    return core.finish(row, seq, core.callMethod(row, run, values, 0));
  },

  answer(core, row, seq, value) {
    if (seq) core.events.answer(seq, EventKind.ReturnValue, core.word(row, Row.Output), value);
  },
});
