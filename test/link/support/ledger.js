// Calls with an effect, checked so that a lost, repeated, reordered or corrupted one shows.
import { Random } from "../../support/random.js";
import { DeviceError } from "../../../dist/client/index.js";

const IN_FLIGHT = 16;
const EXPLICIT = new Set(["reset", "disconnected"]);

/** Mostly short, now and then several frames long, and always the same for one number. */
export function noteOf(number) {
  const random = new Random(number);
  const length = random.oneIn(100) ? random.below(480) : random.below(12);
  return Uint8Array.from({ length }, () => (random.oneIn(4) ? 0 : random.below(256)));
}

/**
 * Makes the calls, many at a time, and throws at the first wrong answer. With `resets`, a call may
 * fail with an explicit error, which `onError` gets.
 */
export async function enterAll(device, calls, { resets = false, onError, onProgress } = {}) {
  const tally = { answered: 0, failed: 0 };
  let next = 0;
  let last = { number: -1, count: 0 };

  function check(number, [count, numberSeen, noteSeen]) {
    const intact = numberSeen === number && Buffer.compare(noteSeen, noteOf(number)) === 0;
    if (!intact) throw new Error(`Call ${number} was corrupted`);
    if (number <= last.number) throw new Error(`Call ${number} came after ${last.number}`);
    const follows = number === last.number + 1 && count === last.count + 1;
    // After a reset the count starts again, and calls that failed may have added to it.
    const plausible = count <= number - last.number || count - last.count <= number - last.number;
    if (!(resets ? plausible && count > 0 : follows)) {
      throw new Error(`Call ${number} ran as ${count}, after call ${last.number} as ${last.count}`);
    }
    last = { number, count };
  }

  async function work() {
    while (next < calls) {
      const number = next++;
      onProgress?.(number);
      try {
        check(number, await device.api.enter(number, noteOf(number), { timeout: Infinity }));
        tally.answered++;
      } catch (error) {
        if (!(resets && error instanceof DeviceError && EXPLICIT.has(error.code))) throw error;
        tally.failed++;
        onError?.(number, error);
      }
    }
  }

  await Promise.all(Array.from({ length: IN_FLIGHT }, work));
  return tally;
}
