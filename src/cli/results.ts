import { compactJson, type Json, readableJson } from "../client/json.js";
import { print } from "./terminal.js";

/** Prints JSON either way: with `--json` on one line, else laid out for people. */
export function printJson(json: Json, options: { json?: boolean }): void {
  print(options.json ? compactJson(json) : readableJson(json));
}
