import { ErrorKind, EventKind, RequestKind } from "../protocol/messages.js";
import { Row } from "../protocol/tables.js";
import type { Core, ResourceKind } from "./core.js";
import { DeferredHandle, DeferredQueue } from "./deferred-queue.js";
import { Thrown } from "./engine.js";
import { Deferred } from "./handlers.js";
import { forKernel, isThenable, type Wrapped } from "./invoke.js";

const enum Setting {
  DeferredCalls = 8,
}

/** The arguments, then the request's id if it has one, then the indices of the path. */
function extend(core: Core, values: unknown[], id: number): unknown[] {
  const count = values.length + (id ? 1 : 0);
  if (count + core.depth === values.length) return values;
  const args = core.withIndices(count);
  for (let index = 0; index < values.length; index++) args[index] = values[index];
  if (id) args[values.length] = id;
  return args;
}

function follow(
  queue: DeferredQueue,
  row: number,
  id: number,
  promise: PromiseLike<unknown>,
): void {
  promise.then(
    (value) => queue.settle(row, id, false, value),
    (error) => queue.settle(row, id, true, error),
  );
}

export const methods = /*#__PURE__*/ Object.freeze<ResourceKind>({
  bind(core, row, handler) {
    const isDeferred = handler instanceof Deferred;
    if (typeof (isDeferred ? handler.run : handler) !== "function")
      throw core.misbound(row, "a function");
    core.handlers[row] = isDeferred ? handler : forKernel(handler);
    if (!isDeferred) return undefined;
    core.deferred ??= new DeferredQueue(core, core.options.deferredCalls ?? Setting.DeferredCalls);
    return new DeferredHandle(core.deferred, row);
  },

  serve(core, row) {
    const { kind, seq } = core.request;
    if (kind !== RequestKind.Call) return core.reject(ErrorKind.OperationNotSupported);
    const handler = core.handlers[row];
    const run = typeof handler === "function" ? handler : (handler as Wrapped).run;
    const values = core.input(row, run) as unknown[] | undefined;
    if (!values) return core.reject(ErrorKind.ArgsDesFailed);
    const receiver = core.handlers[core.word(row, Row.Parent)];
    if (!(handler instanceof Deferred)) {
      return core.finish(row, seq, core.attempt(run, receiver, extend(core, values, 0)));
    }
    const queue = core.deferred!;
    const id = queue.admit(row, seq);
    if (!id) return;
    const result = core.attempt(run, receiver, extend(core, values, id));
    if (isThenable(result)) follow(queue, row, id, result);
    else if (result instanceof Thrown && !queue.settle(row, id, true, result.error)) {
      core.report(result.error);
    }
  },

  answer(core, row, seq, value) {
    if (seq) core.events.answer(seq, EventKind.ReturnValue, core.word(row, Row.Output), value);
  },
});
