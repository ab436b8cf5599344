/** Lets a command end in good order on Ctrl-C, or when the reader of its output has gone. */
import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const controller = new AbortController();
let isHeeded = false;
let wasSignalled = false;

/**
 * A signal that aborts when the command should stop. Once this has been called, the first Ctrl-C
 * leaves it to the command to clean up and return, and only a second one ends the process.
 */
export function interruption(): AbortSignal {
  if (!isHeeded) {
    isHeeded = true;
    for (const name of SIGNALS) {
      process.on(name, () => {
        if (wasSignalled) process.exit(128 + constants.signals[name]);
        wasSignalled = true;
        controller.abort();
      });
    }
  }
  return controller.signal;
}

/** For a command that runs until it is stopped. */
export function untilInterrupted(): Promise<void> {
  const signal = interruption();
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}

export function wasInterrupted(): boolean {
  return wasSignalled;
}

/** A closed pipe, as after `| head`, is no failure. */
export function watchPipes(): void {
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE" && !controller.signal.aborted) {
      process.stderr.write(`error: cannot write the output: ${error.message}\n`);
      process.exitCode = 1;
    }
    if (isHeeded) controller.abort();
    else process.exit();
  });
}
