// Two gateways, and one device that is shared between them.
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Code, failsWith, nextOf, openGateway } from "../support/grpc.js";
import { checkout, eventually, startWwx } from "../support/projects.js";
import { startDevice } from "../support/xs.js";

let device, sharing, gateways, east, west;

test.before(async () => {
  device = await startDevice(join(checkout, "examples/greeter"), { fifo: 2048 });
  sharing = startWwx(["share", "--device", `greeter=${device.address}`]);
  await eventually(() => sharing.stdout.includes("\n"));
  const devices = { greeter: sharing.stdout.trim() };
  gateways = [await openGateway(devices), await openGateway(devices)];
  await Promise.all(gateways.map(({ gateway }) => gateway.devices.lone.firstAttempt));
  [east, west] = gateways.map((open) => open.client("greeter.v1.Greeter"));
});

test.after(async () => {
  for (const open of gateways ?? []) await open.close();
  sharing?.child.kill();
  await sharing?.done;
  await device?.stop();
});

const messagesOf = async (stream) => (await stream.toArray()).map(({ message }) => message);

async function chat(client, name) {
  const stream = client.GreetEach();
  stream.write({ name });
  assert.is((await nextOf(stream)).message, `Hello, ${name}!`);
  return stream;
}

test("a caller gets its own responses beside the other gateway's stream", async () => {
  const endless = east.KeepGreeting({ name: "Ada", delayMs: 1 });
  await nextOf(endless);
  for (let round = 0; round < 6; round++) {
    const messages = await messagesOf(west.KeepGreeting({ name: "Bo", count: 2 }));
    assert.equal(messages, ["Hello, Bo!", "Hello, Bo!"]);
  }
  for (let left = 50; left > 0; left--) assert.is((await nextOf(endless)).message, "Hello, Ada!");
  endless.cancel();
});

test("the device is busy only when all its calls are taken", async () => {
  const [ada, bo] = [await chat(east, "Ada"), await chat(west, "Bo")];
  for (const client of [east, west]) {
    const third = client.GreetEach();
    third.write({ name: "Cy" });
    await failsWith(third, Code.RESOURCE_EXHAUSTED, "runs 2 calls");
  }
  ada.cancel();
  const cy = await eventually(() => chat(west, "Cy").catch(() => false));
  bo.write({ name: "Bo again" });
  assert.is((await nextOf(bo)).message, "Hello, Bo again!");
  for (const stream of [bo, cy]) stream.cancel();
});

test("uploads that start together are never mixed", async () => {
  async function uploads(client, name) {
    for (let done = 0; done < 20;) {
      const call = client.GreetAll();
      call.write({ name });
      call.end({ name });
      const { message, code } = await call.response.catch((error) => error);
      // The other may still be closing the element that it found taken.
      if (code === Code.RESOURCE_EXHAUSTED) continue;
      assert.is(message, `Hello, ${name} and ${name}!`);
      done++;
    }
  }
  await Promise.all([uploads(east, "Ada"), uploads(west, "Bo")]);
});

test.run();
