// For `node --import`: treats the device's modules as the Moddable SDK's preloading does, or more
// strictly. All that a module holds at its top level is frozen once it has run.
import { register } from "node:module";

const snapshots = new Map();
const seen = new Set();

function freeze(value, name) {
  if (Object(value) !== value || seen.has(value)) return;
  seen.add(value);
  // These cannot be frozen on Node, so they are compared at the end.
  if (hasContents(value)) return void snapshots.set(value, { name, before: contentsOf(value) });
  Object.freeze(value);
  for (const { value: member } of Object.values(Object.getOwnPropertyDescriptors(value))) {
    freeze(member, name);
  }
}

function hasContents(value) {
  return ArrayBuffer.isView(value) || [ArrayBuffer, Map, Set].some((type) => value instanceof type);
}

function contentsOf(value) {
  if (value instanceof Map || value instanceof Set) return [...value].join();
  return new Uint8Array(value.buffer ?? value).join();
}

globalThis.preloaded = (bindings) => {
  for (const [name, value] of Object.entries(bindings)) freeze(value, name);
};

process.on("exit", () => {
  for (const [value, { name, before }] of snapshots) {
    if (contentsOf(value) === before) continue;
    console.error(`${name} is read-only on a board, and was written to`);
    process.exitCode = 1;
  }
});

register("./preload-hooks.js", import.meta.url);
