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
