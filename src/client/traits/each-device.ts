import { connect } from "../connect.js";
import { checkPositive } from "../session/options.js";
import type { ConnectOptions, Device, Result, Typed } from "../types.js";

export interface EachDeviceOptions extends ConnectOptions {
  /** How many devices to work on at once. All of them by default. */
  concurrency?: number;
}

/**
 * Runs `action` on one trait of many devices, and gives a result for each, in order. An address is
 * connected to with the options and closed again. One device's failure never stops the others.
 */
export async function onEachDevice<Target extends Device<unknown> | string, Trait, Value>(
  devices: Iterable<Target>,
  definition: Typed<Trait>,
  action: (trait: Trait, device: Target) => Value | PromiseLike<Value>,
  options: EachDeviceOptions = {},
): Promise<({ device: Target } & Result<Value, Error>)[]> {
  const { concurrency = Infinity, timeout, signal } = options;
  checkPositive("onEachDevice", "concurrency", concurrency);
  const targets = [...devices];
  const results = new Array<{ device: Target } & Result<Value, Error>>(targets.length);

  async function run(target: Target): Promise<Value> {
    signal?.throwIfAborted();
    const device = typeof target === "string" ? await connect(target, options) : (target as Device);
    try {
      return await action(await device.trait(definition, { timeout, signal }), target);
    } finally {
      if (typeof target === "string") await device.close();
    }
  }

  const waiting = targets.entries();
  async function work(): Promise<void> {
    for (const [index, device] of waiting) {
      results[index] = await run(device).then(
        (value) => ({ device, ok: true, value }),
        (error: Error) => ({ device, ok: false, error }),
      );
    }
  }
  await Promise.all(Array.from({ length: Math.min(Math.ceil(concurrency), targets.length) }, work));
  return results;
}
