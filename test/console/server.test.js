// Whom the console's server answers, and what it lends.
import { once } from "node:events";
import { request } from "node:http";
import { createServer } from "node:net";
import { text } from "node:stream/consumers";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { WebSocket, WebSocketServer } from "ws";
import { NOT_OFFERED, RELAY_PROTOCOL } from "../../dist/console/relay-messages.js";
import { eventually, wwx } from "../support/projects.js";
import { startConsole } from "./support.js";

/** A port at which nothing answers, and which counts its visitors. */
async function silentDevice() {
  const device = { visits: 0, present: 0 };
  const server = createServer((socket) => {
    device.visits++;
    device.present++;
    socket.on("error", () => {}).on("close", () => device.present--);
    socket.resume();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  device.port = server.address().port;
  device.address = `tcp://127.0.0.1:${device.port}`;
  return device;
}

const device = await silentDevice();
const command = await startConsole(device.address);
const { origin, port, hostname } = new URL(command.url);

async function get(path, headers = {}, method = "GET") {
  const [response] = await once(
    request({ hostname, port, path, headers, method }).end(),
    "response",
  );
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

async function dial(headers, { address = device.address, protocol = RELAY_PROTOCOL } = {}) {
  const url = `ws://${hostname}:${port}/link?${new URLSearchParams({ address })}`;
  const socket = new WebSocket(url, protocol, { headers });
  const closed = new Promise((resolve) => socket.on("close", resolve));
  const refusal = await once(socket, "open").then(
    () => undefined,
    ({ message }) => message,
  );
  return { socket, closed, refusal };
}

test("it serves the page on loopback, with a policy that allows nothing foreign", async () => {
  assert.is(hostname, "127.0.0.1");
  for (const path of ["/", "/console.js", "/console.css", "/icon.svg", "/settings.json"]) {
    const { status, headers } = await get(path, { host: `localhost:${port}` });
    assert.is(status, 200, path);
    assert.match(headers["content-security-policy"], /^default-src 'none'.*frame-ancestors 'none'/);
  }
});

test("it serves no other file, and takes no other method", async () => {
  for (const path of ["/../server.js", "/%2e%2e/server.js", "//", "/constructor"]) {
    assert.is((await get(path)).status, 404, path);
  }
  assert.is((await get("/", {}, "POST")).status, 405);
});

test("other host names are refused", async () => {
  for (const name of [
    "other.test",
    "localhost.other.test",
    "127.0.0.1.other.test",
    "a@localhost",
  ]) {
    const host = `${name}:${port}`;
    const { status, body } = await get("/settings.json", { host });
    assert.equal([status, body], [403, "The console answers only as localhost or 127.0.0.1.\n"]);
    assert.match((await dial({ host, origin: `http://${host}` })).refusal, "403");
  }
});

test("other origins are refused, also on this computer", async () => {
  const others = ["https://other.test", `http://127.0.0.1:${device.port}`, `${origin}0`, "null"];
  for (const other of others) {
    assert.is((await get("/settings.json", { origin: other })).status, 403, other);
    assert.match((await dial({ origin: other })).refusal, "403");
  }
  assert.match((await dial({})).refusal, "403");
  const embedded = { "sec-fetch-site": "cross-site", "sec-fetch-dest": "script" };
  assert.is((await get("/console.js", embedded)).status, 403);
  assert.is(device.visits, 0);
});

test("a page of another version is turned away", async () => {
  assert.match((await dial({ origin }, { protocol: "wwx-console.2" })).refusal, "404");
});

test("the page reaches no address but the one given", async () => {
  const other = await silentDevice();
  const { socket, closed } = await dial({ origin }, { address: other.address });
  socket.send(JSON.stringify({ type: "open" }));
  assert.is(await closed, NOT_OFFERED);
  assert.is(other.visits, 0);
});

test("the page is not told a password or token, which still reach the device", async () => {
  const gate = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(gate, "listening");
  const place = `127.0.0.1:${gate.address().port}/rig`;
  const guarded = await startConsole(`ws://ann:PASSWORD@${place}?token=SEC@RET`);
  try {
    const { address } = await (await fetch(`${guarded.url}settings.json`)).json();
    assert.is(address, `ws://${place}`);
    const { host, origin } = new URL(guarded.url);
    const link = `ws://${host}/link?${new URLSearchParams({ address })}`;
    const socket = new WebSocket(link, RELAY_PROTOCOL, { origin });
    await once(socket, "open");
    socket.send(JSON.stringify({ type: "open" }));
    const [, visit] = await once(gate, "connection");
    assert.is(visit.url, "/rig?token=SEC@RET");
  } finally {
    await guarded.stop();
    gate.close();
  }
});

test("nonsense ends one connection, and frees the device", async () => {
  for (const nonsense of ["{", "null", '{"type":"x"}', Buffer.alloc(0), Buffer.alloc(70_000)]) {
    const { socket, closed } = await dial({ origin });
    socket.send(JSON.stringify({ type: "open" }));
    await eventually(() => device.present === 1);
    socket.send(nonsense);
    assert.ok([1002, 1009].includes(await closed));
    await eventually(() => device.present === 0);
  }
});

test("a bad address or a port in use fails at once", async () => {
  const badAddress = await wwx(["console", "ftp://x"]);
  assert.is(badAddress.status, 1);
  assert.match(badAddress.stderr, "is not an address");
  const busy = await wwx(["console", "--port", port]);
  assert.is(busy.status, 1);
  assert.match(busy.stderr, `port ${port} is in use`);
});

test("Ctrl-C ends it with 0, while a page is connected", async () => {
  const { socket, closed } = await dial({ origin });
  socket.send(JSON.stringify({ type: "open" }));
  await eventually(() => device.present === 1);
  assert.is((await command.stop()).status, 0);
  await closed;
});

test.after(() => command.stop());

test.run();
