import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { startDevice } from "../support/xs.js";

export const WWX = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
export const ANY_PORT = "tcp://127.0.0.1:0";

const root = mkdtempSync(join(tmpdir(), "wwx-sim-test-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

export function fixture(name) {
  return fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
}

/** A temporary folder with these files. A lone string is its main.js. */
export function project(files = {}) {
  const folder = mkdtempSync(join(root, "project-"));
  const entries = typeof files === "string" ? [["main.js", files]] : Object.entries(files);
  for (const [name, text] of entries) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export async function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error("expected a failure")),
    (error) => error.message,
  );
}

export async function until(condition) {
  for (const deadline = Date.now() + 120_000; !(await condition()); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${condition}`);
  }
}

export async function withDevice(path, options, use) {
  const device = await startDevice(path, { listen: ANY_PORT, ...options });
  try {
    return await use(device);
  } finally {
    await device.stop();
  }
}

/** Adds `take(count)`, which waits for that many bytes, to a stream. */
export function buffered(stream) {
  let bytes = Buffer.alloc(0);
  stream.on("data", (more) => (bytes = Buffer.concat([bytes, more]))).on("error", () => {});
  stream.take = async (count) => {
    await until(() => bytes.length >= count);
    const taken = bytes.subarray(0, count);
    bytes = bytes.subarray(count);
    return taken;
  };
  return stream;
}

export async function dial(addressOrPort) {
  const socket = buffered(connect(Number(String(addressOrPort).split(":").at(-1)), "127.0.0.1"));
  await once(socket, "connect");
  return socket.setNoDelay();
}

/** Every value of a byte, over and over. */
export function pattern(length) {
  return Buffer.from(Array.from({ length }, (_, index) => index * 7));
}

/** Sends in steps that fit any FIFO here, each after the echo of the last, and returns the echoes. */
export async function echoOf(stream, bytes) {
  const parts = [];
  for (let start = 0; start < bytes.length; start += 100) {
    const part = bytes.subarray(start, start + 100);
    stream.write(part);
    parts.push(await stream.take(part.length));
  }
  return Buffer.concat(parts);
}
