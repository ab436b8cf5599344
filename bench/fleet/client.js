// A client that stays connected to every device, as a gateway does, and calls them in turn.
import { connect } from "../../dist/client/index.js";
import { runEach, withFleet } from "../../dist/client/traits/each-device.js";
import { Adder, answerWith } from "./worker.js";

/** The same for every size of fleet, so that latencies can be compared. */
const IN_FLIGHT = 64;

let devices = [];

answerWith({
  async connect(prefix) {
    const open = ({ address }) => connect(address, Adder, { reconnect: false });
    const outcomes = await withFleet(prefix, {}, (members) => runEach(members, open, {}));
    await Promise.all(devices.map((device) => device.close()));
    devices = outcomes.map(({ ok, value, error }) => {
      if (!ok) throw error;
      return value;
    });
    return devices.length;
  },

  async call(seconds) {
    const latencies = [];
    const start = performance.now();
    let next = 0;
    async function caller() {
      for (let sent; (sent = performance.now()) < start + 1000 * seconds;) {
        const value = next++;
        const answer = await devices[value % devices.length].api.next(value);
        if (answer !== value + 1) throw new Error(`next(${value}) gave ${answer}`);
        latencies.push(performance.now() - sent);
      }
    }
    await Promise.all(Array.from({ length: IN_FLIGHT }, caller));
    const elapsed = (performance.now() - start) / 1000;
    const sorted = Float64Array.from(latencies).sort();
    const percentile = (share) => sorted[Math.floor(share * sorted.length)];
    return { calls: sorted.length, elapsed, p50: percentile(0.5), p99: percentile(0.99) };
  },
});
