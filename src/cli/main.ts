#!/usr/bin/env node
import { type CommandEntry, runProgram } from "./program.js";

/** A command's file, and whatever that imports, is loaded only when the command is used. */
const COMMANDS: CommandEntry[] = [];

await runProgram(COMMANDS, process.argv.slice(2));
