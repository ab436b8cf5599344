#!/usr/bin/env node
import { type CommandEntry, runProgram } from "./program.js";

/** A command's file, and whatever that imports, is loaded only when the command is used. */
const COMMANDS: CommandEntry[] = [
  ["init", "write a project that runs as it is", () => import("./init.js")],
  ["gen", "generate tables and typings from a schema", () => import("./gen.js")],
  ["ports", "list the serial ports, or a fleet", () => import("./ports.js")],
  ["tree", "show a device's resources", () => import("./tree.js")],
  ["call", "call a method", () => import("./call.js")],
  ["get", "read a property", () => import("./get.js")],
  ["set", "write a property, or feed a sink", () => import("./set.js")],
  ["watch", "follow a property or a stream", () => import("./watch.js")],
  ["logs", "show a device's log", () => import("./logs.js")],
  ["console", "look into a device in a web browser", () => import("./console.js")],
  ["update", "install new firmware", () => import("./update.js")],
  ["encode", "print the bytes of a value, in hex", () => import("./encode.js")],
  ["decode", "print the value that some bytes hold", () => import("./decode.js")],
  ["check", "say whether two versions of an API understand each other", () => import("./check.js")],
  ["export", "write an API in WireWeaver's Rust syntax", () => import("./export.js")],
  ["sim", "run a device on this computer", () => import("./sim.js")],
  ["share", "let many programs and computers use devices", () => import("./share.js")],
  ["gateway", "serve devices over gRPC", () => import("./gateway.js")],
  ["build", "prepare a project for the Moddable SDK", () => import("./build.js")],
  [
    "firmware",
    "build firmware for the STM32F405, or a library to embed",
    () => import("./firmware.js"),
  ],
];

await runProgram(COMMANDS, process.argv.slice(2));
