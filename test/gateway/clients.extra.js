// Two clients that are not ours call the greeter on XS: buf curl by reflection, and Python's grpcio
// from stubs.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { buf, startBuf } from "../support/grpc.js";
import {
  checkout,
  eventually,
  outputOf,
  scratchFolder,
  start,
  startWwx,
} from "../support/projects.js";
import { startDevice } from "../support/xs.js";

const GREETER = join(checkout, "examples/greeter");
const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
let device, gateway, address;

test.before(async () => {
  device = await startDevice(GREETER);
  gateway = startWwx([
    "gateway",
    "--device",
    `greeter=${device.address}`,
    "--listen",
    ":0",
    "--insecure",
  ]);
  const isUp = () => gateway.stdout.includes("\n") && gateway.stderr.includes("greeter: connected");
  await eventually(isUp);
  address = gateway.stdout.trim();
});

test.after(async () => {
  gateway?.child.kill();
  await gateway?.done;
  await device?.stop();
});

const CURL = ["curl", "--protocol", "grpc", "--http2-prior-knowledge"];

function curlArguments(method, requests, ...flags) {
  const data = requests.map((request) => JSON.stringify(request)).join("");
  return [...CURL, ...flags, "-d", data, `http://${address}/greeter.v1.Greeter/${method}`];
}

async function curl(method, ...requests) {
  const printed = await outputOf(buf(curlArguments(method, requests)));
  return JSON.parse(`[${printed.replace(/^}\s*{/gm, "},{")}]`);
}

const greetings = async (...call) => (await curl(...call)).map(({ message }) => message);
const cancellations = async () => (await curl("GetStats", {}))[0].cancellations ?? 0;

test("buf curl lists the methods, and makes all four kinds of call", async () => {
  const methods = await outputOf(buf([...CURL, "--list-methods", `http://${address}`]));
  assert.match(methods, "greeter.v1.Greeter/GreetEach");
  assert.equal(await greetings("SayHello", { name: "Zoë" }), ["Hello, Zoë!"]);
  assert.equal(await greetings("KeepGreeting", { name: "A", count: 2 }), [
    "Hello, A!",
    "Hello, A!",
  ]);
  assert.equal(await greetings("GreetAll", { name: "A" }, { name: "B" }), ["Hello, A and B!"]);
  assert.equal(await greetings("GreetEach", { name: "A" }, { name: "B" }), [
    "Hello, A!",
    "Hello, B!",
  ]);
});

test("buf curl sees a status and a deadline, and cancels", async () => {
  const { stderr } = await buf(curlArguments("SayHello", [{}]));
  assert.equal(JSON.parse(stderr), { code: "invalid_argument", message: "a name is needed" });

  const before = await cancellations();
  const late = await buf(
    curlArguments("SayHelloLater", [{ name: "A", delayMs: 3_600_000 }], "--timeout", "5s"),
  );
  assert.match(late.stderr, /deadline.exceeded/);
  await eventually(async () => (await cancellations()) === before + 1);

  const endless = startBuf(curlArguments("KeepGreeting", [{ name: "A", delayMs: 10 }]));
  await eventually(() => endless.stdout.includes("Hello, A!"));
  endless.child.kill("SIGINT");
  assert.match((await endless.done).stderr, "canceled");
  await eventually(async () => (await cancellations()) === before + 2);
});

test("grpcio does all of that from stubs", async () => {
  const folder = scratchFolder();
  const python = (...args) =>
    outputOf(start("python3", args, { env: { PYTHONPATH: folder } }).done);
  await python(
    "-m",
    "pip",
    "install",
    "--quiet",
    "--target",
    folder,
    "-r",
    fixture("requirements.txt"),
  );
  const outputs = [`--python_out=${folder}`, `--grpc_python_out=${folder}`];
  await python("-m", "grpc_tools.protoc", `-I${GREETER}`, ...outputs, "greeter.proto");
  assert.equal(JSON.parse(await python(fixture("greet.py"), address)), {
    unary: "Hello, Zoë!",
    serverStream: ["Hello, Ada!", "Hello, Ada!"],
    clientStream: "Hello, A and B!",
    bidiStream: ["Hello, A!", "Hello, B!"],
    error: ["INVALID_ARGUMENT", "a name is needed"],
    deadline: "DEADLINE_EXCEEDED",
    cancellation: "CANCELLED",
  });
});

test.run();
