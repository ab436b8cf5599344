/** How handlers of different flavours are told apart. */

import type { Core } from "./core.js";

/** A handler that the kernel must not call by itself. */
export interface Wrapped {
  readonly run: unknown;
}

/** A deferred handler. It brings its own code, so that firmware without one carries none. */
export interface Deferring extends Wrapped {
  /** Returns the handle for `server.api`. */
  attach(core: Core, row: number): object;
}

export function isAsync(run: unknown): boolean {
  return (run as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === "AsyncFunction";
}

/** The kernel lends its arguments to any plain function, and an async one needs copies. */
export function forKernel(run: unknown): unknown {
  return isAsync(run) ? { run } : run;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function"
  );
}

export function messageOf(error: unknown): string {
  const message = (error as Error | null | undefined)?.message ?? error;
  return typeof message === "object" ? "failed" : String(message);
}
