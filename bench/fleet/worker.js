// What the processes of the fleet's benchmark have in common.
import { setTimeout as sleep } from "node:timers/promises";
import { compileApi } from "../../dist/compiler/tables.js";
import { readRust } from "../../dist/schema/rust/read.js";

const SCHEMA = "#[ww_trait] trait Adder { fn next(value: u32) -> u32; }";
export const Adder = compileApi(readRust(SCHEMA, "adder.rs")).definition;

const meters = {
  /** Buffers are freed a moment after the collection that finds them dead. */
  async heap() {
    globalThis.gc();
    await sleep(100);
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  },
  cpu() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
};

export function answerWith(actions) {
  process.on("disconnect", () => process.exit());
  process.on("message", async ([name, ...args]) => {
    process.send({ answer: await (actions[name] ?? meters[name])(...args) });
  });
}
