// Unary calls through the gateway to greeters on XS, beside a grpc-js server that echoes bytes, and
// the gateway's memory over many calls. Exits with 1 if either misses its target.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { installAndBuild, root } from "../scripts/prepare.js";
import { Load } from "./gateway/load.js";

installAndBuild();
const { startDevice } = await import("../dist/sim/device.js");

const LEAST_RATIO = 0.5;
/** A leak of the smallest object for each call would be more. */
const MOST_BYTES_PER_CALL = 8;
const ROUNDS = 5;
/** The compiler is still at work on either server until about then. */
const WARM_UP_CALLS = 30_000;

const { values } = parseArgs({
  options: {
    devices: { type: "string", default: "4" },
    concurrency: { type: "string", default: "64" },
    calls: { type: "string", default: "100000" },
    link: { type: "string", default: "tcp" },
    profile: { type: "string" },
  },
});
const [deviceCount, concurrency, calls] = [values.devices, values.concurrency, values.calls].map(
  Number,
);
if (![deviceCount, concurrency, calls].every((count) => count >= 1)) {
  throw new Error("--devices, --concurrency and --calls are numbers from 1");
}

/** Each server has a process of its own, which answers questions about its cost. */
async function startServer(devices, execArgv = []) {
  const child = fork(join(root, "bench/gateway/server.js"), [JSON.stringify(devices)], {
    execArgv: ["--expose-gc", ...execArgv],
  });
  const exited = once(child, "exit");
  const died = exited.then(([code]) => Promise.reject(new Error(`a server exited with ${code}`)));
  const answer = async () => (await Promise.race([once(child, "message"), died]))[0];
  const load = new Load(await answer(), names, concurrency);
  return {
    load,
    ask: (question) => (child.send(question), answer()),
    stop: () => (load.close(), child.disconnect(), exited),
    seconds: 0,
    processor: 0,
    latencies: [],
  };
}

async function runRound(server, count) {
  const [before, startedAt] = [await server.ask("processor"), performance.now()];
  server.latencies.push(await server.load.run(count));
  server.seconds += (performance.now() - startedAt) / 1000;
  server.processor += (await server.ask("processor")) - before;
}

function figuresOf({ seconds, processor, latencies }) {
  const sorted = Float64Array.from(latencies.flat()).sort();
  const percentile = (share) => Number(sorted[Math.floor(share * sorted.length)].toFixed(1));
  return {
    "calls/s": Math.round(sorted.length / seconds),
    "p50 ms": percentile(0.5),
    "p99 ms": percentile(0.99),
    "processor µs/call": Math.round(processor / sorted.length),
  };
}

const names = Array.from({ length: deviceCount }, (_, at) => `greeter-${at}`);
const listen = values.link === "pty" ? "pty" : `${values.link}://127.0.0.1:0`;
const devices = [];
for (const name of names) {
  const device = await startDevice(join(root, "examples/greeter"), { listen, checkBorrows: false });
  devices.push({ name, address: device.address, stop: () => device.stop() });
}
const bare = await startServer([]);
const profiling = values.profile ? ["--cpu-prof", `--cpu-prof-dir=${values.profile}`] : [];
const gateway = await startServer(devices, profiling);

for (const { load } of [bare, gateway]) await load.run(WARM_UP_CALLS);
const memory = [await gateway.ask("memory")];
// They take turns, so that a busy machine slows both alike.
for (let round = 0; round < ROUNDS; round++) {
  for (const server of [bare, gateway]) await runRound(server, Math.ceil(calls / ROUNDS));
  memory.push(await gateway.ask("memory"));
}
await Promise.all([bare.stop(), gateway.stop()]);
await Promise.all(devices.map((device) => device.stop()));

const ratio = bare.seconds / gateway.seconds;
const growth = (memory.at(-1).live - memory[0].live) / calls;
const megabytes = (key) => memory.map((one) => (one[key] / 1e6).toFixed(1)).join(", ");
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
console.log(`${calls} calls, ${concurrency} at once; ${deviceCount} devices over ${values.link}`);
console.table({ "bare grpc-js": figuresOf(bare), gateway: figuresOf(gateway) });
console.log(`The gateway has ${ratio.toFixed(2)} of the bare rate (at least ${LEAST_RATIO}).`);
console.log(
  `Its live memory, round by round: ${megabytes("live")} MB; resident: ${megabytes("rss")} MB.`,
);
console.log(
  `Live memory grew by ${growth.toFixed(1)} bytes a call (at most ${MOST_BYTES_PER_CALL}).`,
);
if (ratio < LEAST_RATIO || growth > MOST_BYTES_PER_CALL) process.exitCode = 1;
