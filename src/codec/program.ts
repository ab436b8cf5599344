/**
 * Type programs: each type is a few words in one constant array, found by its address.
 * The format is stored in generated files, and wwx_program.h mirrors it for the kernel.
 */

import type { Views } from "./views.js";

export interface Programs {
  /** 32-bit only when the addresses outgrow 16 bits, which the kernel does not support. */
  readonly code: Uint16Array | Uint32Array;
  /** The names of fields and variants. */
  readonly names: readonly string[];
  /** Present when a type needs it, so that other firmware carries no BigInt. */
  readonly wide?: WideIntegers;
  /** Likewise, for strings, bytes and vectors. */
  readonly views?: Views;
}

/** Integers of more than 32 bits. `front` is a position in bits, `head` the type's first word. */
export interface WideIntegers {
  read(bytes: Uint8Array, front: number, head: number): bigint;
  /** Returns false, having written nothing, if the value does not fit. */
  write(bytes: Uint8Array, front: number, head: number, value: unknown): boolean;
}

/** The first word of a type: an operation, three flags and a parameter. */
export const enum Head {
  Op = 0x1f,
  Signed = 0x20,
  ByteAligned = 0x40,
  Unsized = 0x80,
  ParameterShift = 8,
}

/** The comments give the parameter, then the words that follow the head. */
export const enum Op {
  Unit,
  Bool,
  /** bits */
  Integer,
  /** bits */
  Wide,
  Nibble,
  UNib32,
  /** bits */
  Float,
  String,
  Bytes,
  /** -; length */
  ByteArray,
  /** The whole scope, as in a stream of bytes. */
  RawBytes,
  /** -; element */
  Vec,
  /** -; element, length */
  Array,
  /** 1 if the value is an array; entry count, value count, entries */
  Record,
  /** 1 if the value is `{ some }`; inner */
  Option,
  /** -; ok, error */
  Result,
  /** -; inner */
  Box,
  /** 1 if the value is `{ tag, value }`; tag type, variant count, variants */
  Enum,
}

/** An entry of a record. */
export const enum Entry {
  First = 3,
  /** An index into the names, or into the value if that is an array. */
  Key = 0,
  Type = 1,
  Mode = 2,
  Size = 3,
}

export const enum Mode {
  /** Only the bit of a later Option or Result. */
  Flag = 1,
  /** An Option or Result whose bit came earlier. */
  Moved = 2,
  /** Reads as empty when the data has ended. */
  Default = 4,
}

export const enum Variant {
  First = 3,
  TagLow = 0,
  TagHigh = 1,
  Name = 2,
  Payload = 3,
  Size = 4,
}

/** Addresses that are the same in all programs. */
export const enum Address {
  /** No type. The word there is unused. */
  None,
  String,
  RawBytes,
}

export const enum Limit {
  /** Of sizes and counts, and of the elements without bits in one value. */
  Count = 65535,
}

/** Why bytes or a value were refused. */
export const enum Fault {
  None,
  Truncated,
  BadNumber,
  BadText,
  UnknownTag,
  TooLong,
  TooDeep,
  NoRoom,
  Misfit,
}
