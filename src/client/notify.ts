/** Calls a user's listener. What it throws is uncaught, as with any event, but upsets no link. */
export function notify<Args extends unknown[]>(
  listener: ((...args: Args) => void) | undefined,
  ...args: Args
): void {
  try {
    listener?.(...args);
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

const watched = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener on a signal serves any number of calls, where Node would warn from the eleventh. */
export function onAbort(signal: AbortSignal | undefined, action: () => void): () => void {
  if (!signal) return () => {};
  const actions = watched.get(signal) ?? new Set();
  if (!watched.has(signal)) {
    watched.set(signal, actions);
    signal.addEventListener("abort", () => actions.forEach((each) => each()), { once: true });
  }
  actions.add(action);
  return () => actions.delete(action);
}
