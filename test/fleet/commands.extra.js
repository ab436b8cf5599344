// The commands on a fleet of devices on XS.
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import * as assert from "uvu/assert";
import { eventually, outputOf, scratchFolder, startWwx, wwx } from "../support/projects.js";
import { startDevice } from "../support/xs.js";
import { fixture, imageOf, STANDARD_BOARD } from "../traits/support.js";
import { startBroker } from "./support/brokers.js";
import { atEnd, tidySuite } from "./support/cleanup.js";
import { deviceFlags, startServing } from "./support/devices.js";

const test = tidySuite("commands on a fleet");
const folder = scratchFolder();
const PATIENT = ["--timeout", "60s"];
const PROJECTS = {
  "line1/a": STANDARD_BOARD,
  "line1/b": fixture("updatable"),
  "line1/c": STANDARD_BOARD,
  "line2/a": STANDARD_BOARD,
};
const boards = {};
let broker;

test.before(async () => {
  broker = await startBroker();
  for (const [name, project] of Object.entries(PROJECTS)) {
    const state = join(folder, name.replace("/", "-"));
    boards[name] = Object.assign(await startDevice(project, { state, fifo: 2048 }), { state });
  }
});
test.after(() => Promise.all([broker.kill(), ...Object.values(boards).map((one) => one.stop())]));

async function share() {
  const host = await startServing(["share", ...deviceFlags(boards), "--listen", broker.address]);
  assert.is(host.address, broker.address);
  await eventually(() =>
    Object.keys(boards).every((name) => host.stderr.includes(`${name}: conn`)),
  );
}

function fileOf(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

function boardsThatBoot(image) {
  return Object.keys(boards).filter((name) => {
    const { state } = boards[name];
    if (!existsSync(join(state, "boot.json"))) return false;
    const slot = JSON.parse(readFileSync(join(state, "boot.json"), "utf8")).content;
    return readFileSync(join(state, `${slot}.bin`))
      .subarray(0, image.length)
      .equals(image);
  });
}

function summaryOf({ stdout }) {
  const outcomes = stdout.trim().split("\n").map(JSON.parse);
  return outcomes.map(({ device, ok, error }) => `${device} ${ok || error.code}`).sort();
}

const updateArgs = (image, ...flags) => {
  return ["update", `${broker.address}/line1/`, fileOf("image.bin", image), "--json", ...flags];
};

test("commands take a name, and a second host with that name fails", async () => {
  await share();
  const tree = await outputOf(wwx(["tree", `${broker.address}/line1/b`, ...PATIENT]));
  assert.match(tree, /FirmwareUpdate/);
  const device = `line1/b=${join(folder, "no-port")}`;
  const second = await wwx(["share", "--device", device, "--listen", broker.address]);
  assert.equal([second.status, second.stdout], [1, ""]);
  assert.match(second.stderr, /^error: the name line1\/b is already shared by [^\n]*\n$/);
});

test("get and call take a prefix, and find a trait wherever it is mounted", async () => {
  await share();
  const prefix = `${broker.address}/line1/`;
  const aborted = await wwx(["call", prefix, "FirmwareUpdate::abort", "--json", ...PATIENT]);
  assert.equal(summaryOf(aborted), ["line1/a true", "line1/b true", "line1/c true"]);
  assert.is(aborted.status, 0);
  const partial = await wwx(["get", prefix, "Bank::pins", ...PATIENT]);
  assert.match(
    partial.stdout,
    /^line1\/a: \[.*\nline1\/b: failed: .* has no trait Bank.*\nline1\/c: \[/,
  );
  assert.equal([partial.status, partial.stderr], [1, "error: 1 of 3 devices failed\n"]);
});

test("update stops at the first failure, unless it is to keep going", async () => {
  await share();
  const image = imageOf(3000);
  const flags = [...PATIENT, "--signature", fileOf("bad.sig", Uint8Array.of(0xba))];
  const stopped = await wwx(updateArgs(image, ...flags));
  assert.equal(summaryOf(stopped), ["line1/a true", "line1/b Vetoed", "line1/c aborted"]);
  assert.match(stopped.stderr, "1 of 3 devices updated, 1 failed, 1 not started");
  assert.equal([stopped.status, boardsThatBoot(image)], [1, ["line1/a"]]);
  const dogged = await wwx(updateArgs(image, ...flags, "--keep-going"));
  assert.equal([dogged.status, boardsThatBoot(image)], [1, ["line1/a", "line1/c"]]);
});

test("update works on no more devices at once than it may", async () => {
  await share();
  const image = imageOf(4000);
  const signal = (name, what) => process.kill(boards[name].pid, what);
  atEnd(() => Object.keys(boards).forEach((name) => signal(name, "SIGCONT")));
  // With the first device frozen, the other two can finish only in a second lane.
  signal("line1/a", "SIGSTOP");
  const running = startWwx(updateArgs(image, ...PATIENT, "--concurrency", "2"));
  await eventually(() => running.stdout.includes("line1/b"));
  assert.not.match(running.stdout, '"line1/a","ok":true');
  signal("line1/a", "SIGCONT");
  await outputOf(running.done);
  assert.equal(boardsThatBoot(image), ["line1/a", "line1/b", "line1/c"]);
});

test("a command ends when what it reaches is no broker", async () => {
  const mute = createServer((socket) => socket.on("error", () => {}).unref());
  await once(mute.listen(0, "127.0.0.1").unref(), "listening");
  const running = startWwx(["ports", `nats://127.0.0.1:${mute.address().port}`]);
  await eventually(() => running.child.exitCode !== null);
  assert.match((await running.done).stderr, /Cannot reach NATS/);
});

test.run();
