/** How handlers of different flavours are told apart. */

/** A handler that the kernel must not call by itself. */
export interface Wrapped {
  readonly run: unknown;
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
