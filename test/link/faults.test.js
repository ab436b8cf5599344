// A short run of `npm run soak`, and proof that its checks can fail.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { shareOfLineRate } from "./support/throughput.js";
import { soak } from "./support/soak.js";

async function complaint(run) {
  return run.then(
    () => assert.unreachable("it passed"),
    (error) => error.message,
  );
}

for (const capacity of [128, 2048]) {
  test(`no call is lost, repeated, reordered or corrupted, with a buffer of ${capacity}`, async () => {
    const result = await soak({ calls: 5000, seed: capacity, interval: 200, capacity });
    assert.equal([result.answered, result.counters.connections], [5000, 1]);
    for (const { faults } of [result.toDevice, result.toHost]) {
      for (const [name, count] of Object.entries(faults)) assert.ok(count > 0, name);
    }
    assert.ok(result.stalls > 0 && result.counters.framesResent > 100);
  });
}

test("with resets, each call ends in its result or an error that tells the truth", async () => {
  const result = await soak({ calls: 8000, seed: 3, interval: 200, resets: true });
  assert.ok(result.resets > 5 && result.failed > 0);
  assert.is(result.answered + result.failed, 8000);
});

test("the checks notice a client that repeats a call, or alters one", async () => {
  const tamperWith = (change) => ({
    calls: 200,
    seed: 1,
    interval: 200,
    tamper(board, device) {
      const { enter } = device.api;
      const changed = (number, ...rest) =>
        number === 100 ? change(enter, rest) : enter(number, ...rest);
      Object.defineProperty(device, "api", { value: { enter: changed } });
    },
  });
  const twice = (enter, rest) => (enter(100, ...rest), enter(100, ...rest));
  assert.match(await complaint(soak(tamperWith(twice))), /Call 100 ran as 102/);
  const altered = (enter) => enter(100, new Uint8Array(50));
  assert.match(await complaint(soak(tamperWith(altered))), /Call 100 was corrupted/);
});

test("in virtual time, a transfer to a sink uses most of the line", async () => {
  const transfer = { itemBytes: 256, totalBytes: 64 * 1024 };
  const fifo = await shareOfLineRate({ ...transfer, line: { baud: 115_200, capacity: 128 } });
  const buffer = await shareOfLineRate({ ...transfer, line: { baud: 921_600, capacity: 2048 } });
  assert.ok(fifo >= 0.6 && fifo < 1, String(fifo));
  assert.ok(buffer >= 0.9 && buffer < 1, String(buffer));
});

test.run();
