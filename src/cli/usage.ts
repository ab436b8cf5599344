/** What commands use to describe and check their command lines. */
import { type Command, InvalidArgumentError } from "commander";

/** A mistake in the command line, which exits with 2. Any other error exits with 1. */
export class UsageError extends Error {}

/** Ends a command's help with whole command lines. */
export function examples(command: Command, lines: string[]): void {
  command.addHelpText("after", ["", "Examples:", ...lines.map((line) => `  ${line}`)].join("\n"));
}

/** Makes the parser of an option that takes a whole number. */
export function integer(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Expected an integer from ${least} to ${most}.`);
  };
}

export function onOrOff(text: string): boolean {
  if (/^(on|true|1)$/i.test(text)) return true;
  if (/^(off|false|0)$/i.test(text)) return false;
  throw new InvalidArgumentError("Expected on or off.");
}

export const SCHEMA_ARGUMENT = [
  "<schema>",
  "a .rs, .ts or .proto file, or a crate's folder",
] as const;

export const ROOT_OPTION = [
  "--root <Trait>",
  "the root trait, where the schema leaves a choice",
] as const;

export const INCLUDE_OPTION = [
  "-I, --include <dir>",
  "a folder to import .proto files from; may be repeated",
  (folder: string, earlier: string[] = []) => [...earlier, folder],
] as const;

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Parses `500`, `500ms`, `30s`, `2m` or `none` to milliseconds. */
export function duration(text: string): number {
  if (text === "none") return Infinity;
  const [, number, unit = "ms"] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h)?$/.exec(text) ?? [];
  const milliseconds = Math.round(Number(number) * MILLISECONDS[unit]);
  if (milliseconds >= 1 && milliseconds <= LONGEST_TIMER_MS) return milliseconds;
  throw new InvalidArgumentError("Expected milliseconds, a time such as 30s or 2m, or none.");
}

export const ADDRESS_ARGUMENT = [
  "<address>",
  "a serial port, tcp://host:port, ws://host:port, usb:vid:pid or nats://host:port/name",
] as const;
