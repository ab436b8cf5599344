// The ledger over a faulty line in virtual time, with the device's own record as a second witness.
import { readFileSync } from "node:fs";
import { define } from "../../client/support/lab.js";
import { Random } from "../../support/random.js";
import { Board } from "./board.js";
import { BOOT_TEXT, Noise } from "./faults.js";
import { enterAll, noteOf } from "./ledger.js";

const Ledger = define(
  readFileSync(new URL("../fixtures/ledger/ledger.rs", import.meta.url), "utf8"),
);

const STALL_EVERY_CALLS = 400;
const RESET_EVERY_CALLS = 500;

/** `interval` is the mean number of bytes between faults. `tamper` lets a test break the line. */
export async function soak({ calls, seed, interval, resets = false, capacity = 128, tamper }) {
  const random = new Random(seed);
  const runs = new Uint8Array(calls);
  const problems = [];
  let latest = -1;
  function handlers() {
    let count = 0;
    return {
      enter(number, note) {
        if (number <= latest) problems.push(`${number} ran after ${latest}`);
        if (!note.equals(noteOf(number))) problems.push(`${number} ran with other bytes`);
        runs[(latest = number)]++;
        return [++count, number, note];
      },
    };
  }

  const board = new Board({ definition: Ledger, handlers }, { seed, capacity });
  const [toDevice, toHost] = [new Noise(seed + 1, interval), new Noise(seed + 2, interval)];
  board.toDevice = (bytes) => toDevice.spoil(bytes);
  board.toHost = (bytes) => toHost.spoil(bytes);
  const events = { stalls: 0, resets: 0 };

  function stall() {
    events.stalls++;
    board.stall(random.oneIn(20) ? 4000 : random.below(200));
  }

  function reset() {
    if (!board.server) return;
    events.resets++;
    board.powerOff();
    board.print(BOOT_TEXT);
    board.clock.after(random.below(400), () => board.boot());
  }

  function onProgress() {
    if (random.oneIn(STALL_EVERY_CALLS)) board.clock.after(random.below(20), stall);
    if (resets && random.oneIn(RESET_EVERY_CALLS)) board.clock.after(random.below(300), reset);
  }

  async function run() {
    const device = await board.connect(Ledger);
    tamper?.(board, device);
    const [unsent, unsure] = [[], new Set()];
    const onError = (number, error) =>
      error.mayHaveRun ? unsure.add(number) : unsent.push(number);
    const tally = await enterAll(device, calls, { resets, onError, onProgress });
    await device.close();
    for (const number of unsent) {
      if (runs[number]++ > 0) problems.push(`${number} ran, but its error says that it did not`);
    }
    runs.forEach((times, number) => {
      if (times > 1 || (times === 0 && !unsure.has(number)))
        problems.push(`${number} ran ${times} times`);
    });
    if (problems.length + board.errors.length > 0) {
      throw new Error([...problems, ...board.errors].slice(0, 10).join("; "));
    }
    return { ...tally, ...events, counters: device.counters };
  }

  const result = await board.clock.run(run(), Infinity);
  const seconds = board.clock.now() / 1000;
  return { ...result, seconds, toDevice, toHost, overruns: board.uart.overruns };
}
