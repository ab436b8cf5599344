// Throwaway projects that depend on this checkout, and the commands that users run in them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const checkout = fileURLToPath(new URL("../..", import.meta.url));
export const WWX = join(checkout, "dist/cli/main.js");

const PATIENCE_MS = 120_000;
const cleanUps = [];
process.on("exit", () => cleanUps.reverse().forEach((cleanUp) => cleanUp()));

/** An empty folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "wwx-test-"));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Makes `wireweaver-xs` and the typings of Node and Moddable importable in a folder. */
export function linkPackages(folder) {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(checkout, join(folder, "node_modules/wireweaver-xs"), "junction");
  for (const scope of ["@types", "@moddable"]) {
    symlinkSync(
      join(checkout, "node_modules", scope),
      join(folder, "node_modules", scope),
      "junction",
    );
  }
}

/** A project with these files, or with a copy of the folder at a URL. */
export function project(files = {}) {
  const folder = scratchFolder();
  writeFiles(folder, { "package.json": `{ "type": "module" }` });
  if (files instanceof URL) cpSync(files, folder, { recursive: true });
  else writeFiles(folder, files);
  linkPackages(folder);
  return folder;
}

/** Starts a program. Its `stdout` and `stderr` grow until `done` resolves with the result. */
export function start(program, args, { input, env, cwd } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  cleanUps.push(() => child.kill());
  const running = { child, stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => (running[name] += text));
  }
  child.stdin.on("error", () => {}).end(input);
  running.done = once(child, "close").then(([status, signal]) => {
    return { status, signal, stdout: running.stdout, stderr: running.stderr };
  });
  return running;
}

export function startWwx(args, options) {
  return start(process.execPath, [WWX, ...args], options);
}

/** Resolves to `{ status, stdout, stderr }`. */
export function wwx(args, options) {
  return startWwx(args, options).done;
}

/** Resolves to the stdout of a program that must succeed. */
export async function outputOf(result) {
  const { status, stdout, stderr } = await result;
  if (status !== 0) throw new Error(`exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

export function tsc(args, cwd) {
  const compiler = join(checkout, "node_modules/typescript/bin/tsc");
  return start(process.execPath, [compiler, ...args], { cwd }).done;
}

/** Resolves to the first truthy result of `probe`. */
export async function eventually(probe) {
  for (const startedAt = Date.now(); Date.now() - startedAt < PATIENCE_MS; await delay(20)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`gave up waiting for ${probe}`);
}
