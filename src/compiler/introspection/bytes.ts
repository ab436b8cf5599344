/** Descriptions to bytes and back, within their limits. */
import { Encoder } from "../../codec/encoder.js";
import { ValueError } from "../../codec/errors.js";
import { decodePlain } from "../../codec/plain.js";
import { Fault, Limit } from "../../codec/program.js";
import { fail } from "../../schema/diagnostics.js";
import { LIMITS } from "../../schema/limits.js";
import { compileTypes } from "../type-programs.js";
import { BUNDLE, EXTENSION, type RawBundle, type RawExtension } from "./format.js";

interface Formats {
  bundle: RawBundle;
  extension: RawExtension;
}

const MAX_DEPTH = 256;
let compiled: ReturnType<typeof compileTypes> | undefined;

function programOf(format: keyof Formats): [ReturnType<typeof compileTypes>["programs"], number] {
  compiled ??= compileTypes([BUNDLE, EXTENSION]);
  return [compiled.programs, compiled.addresses[format === "bundle" ? 0 : 1]];
}

/** A trait of a few thousand resources is larger than a value may be, but readers take its size. */
class LargeSizeEncoder extends Encoder {
  override push(value: number): void {
    if (value <= Limit.Count) return super.push(value);
    this.push(value >> 3);
    // Marks the digit just written as one that another follows.
    this.bytes[this.back >> 1] |= this.back & 1 ? 0x08 : 0x80;
    super.push(value & 7);
  }
}

export function toBytes<F extends keyof Formats>(format: F, value: Formats[F]): Uint8Array {
  const [programs, address] = programOf(format);
  const encoder = new LargeSizeEncoder(programs, MAX_DEPTH);
  for (const room of [0x10000, LIMITS.descriptionBytes]) {
    encoder.open(new Uint8Array(room), 0, room);
    const end = encoder.write(address, value);
    if (!encoder.fault) return encoder.bytes.slice(0, end);
    if (encoder.fault !== Fault.NoRoom) throw encoder.error();
  }
  const message = `the API's description is larger than the limit of ${LIMITS.descriptionBytes} bytes`;
  return fail(message, "Shorten the docs, or mount a repeated trait once, as an array.");
}

export function malformed(reason: string): never {
  const fix = "Give the device's schema instead, with --schema on the command line.";
  return fail(`the device's description cannot be used: ${reason}`, fix);
}

export function fromBytes<F extends keyof Formats>(format: F, bytes: Uint8Array): Formats[F] {
  if (bytes.length > LIMITS.descriptionBytes) {
    malformed(`${bytes.length} bytes are more than the limit of ${LIMITS.descriptionBytes}`);
  }
  try {
    return decodePlain(...programOf(format), bytes) as Formats[F];
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return malformed(error.message);
  }
}
