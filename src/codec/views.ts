/** Strings, bytes and vectors that stay in the buffer they arrived in. */
import type { Codec } from "./codec.js";
import type { Lender } from "./lender.js";
import { decodeUtf8, equalsUtf8 } from "./utf8.js";

abstract class SpanView {
  /** @internal */
  bytes!: Uint8Array;
  /** @internal */
  start = 0;
  /** In bytes. */
  length = 0;

  /** The byte at `index`, which counts from the end if negative. */
  at(index: number): number | undefined {
    if (index < 0) index += this.length;
    return index >= 0 && index < this.length ? this.bytes[this.start + index] : undefined;
  }

  /** Copies the bytes to `target` and returns their number. Throws if they do not fit. */
  copyInto(target: Uint8Array, offset = 0): number {
    const { bytes, start, length } = this;
    if (offset < 0 || offset + length > target.length) {
      throw new RangeError(`${length} bytes do not fit at offset ${offset} of ${target.length}`);
    }
    if (target === bytes) bytes.copyWithin(offset, start, start + length);
    else for (let index = 0; index < length; index++) target[offset + index] = bytes[start + index];
    return length;
  }

  /** @internal */
  sameBytes(other: SpanView | ArrayLike<number>): boolean {
    if (other.length !== this.length) return false;
    for (let index = 0; index < this.length; index++) {
      const byte = other instanceof SpanView ? other.bytes[other.start + index] : other[index];
      if (byte !== this.bytes[this.start + index]) return false;
    }
    return true;
  }
}

/** Borrowed bytes. */
export class BytesView extends SpanView {
  equals(other: BytesView | ArrayLike<number>): boolean {
    return this.sameBytes(other);
  }

  /** A copy to keep. Allocates. */
  slice(start?: number, end?: number): Uint8Array {
    const all = this.bytes.subarray(this.start, this.start + this.length);
    return new Uint8Array(all.subarray(start, end));
  }
}

/** Borrowed text, known to be valid UTF-8. `length` and `at` count bytes. */
export class StringView extends SpanView {
  equals(other: StringView | string): boolean {
    if (typeof other !== "string") return this.sameBytes(other);
    return equalsUtf8(other, this.bytes, this.start, this.start + this.length);
  }

  /** A copy to keep. Allocates. */
  override toString(): string {
    return decodeUtf8(this.bytes, this.start, this.start + this.length);
  }
}

/** A borrowed vector or fixed array, whose elements are decoded on demand. */
export class ListView<T> {
  length = 0;
  /** @internal */
  codec!: Codec;
  /** @internal */
  bytes!: Uint8Array;
  /** @internal The type of the elements. */
  type = 0;
  /** @internal The reader's cursors at the first element. */
  firstFront = 0;
  /** @internal */
  firstBack = 0;
  /** @internal The element that `front` and `back` stand at. */
  position = 0;
  /** @internal */
  front = 0;
  /** @internal */
  back = 0;

  /** @internal */
  readonly lender: Lender;

  /** @internal */
  constructor(lender: Lender) {
    this.lender = lender;
  }

  /**
   * The element at `index`, which counts from the end if negative. An element that is an object is
   * valid until the next call. Going forwards is fast; going back starts again from the first.
   */
  at(index: number): T | undefined {
    if (index < 0) index += this.length;
    if (!(index >= 0 && index < this.length)) return undefined;
    index |= 0;
    if (index < this.position || this.position === 0) {
      this.position = 0;
      this.front = this.firstFront;
      this.back = this.firstBack;
    }
    for (; this.position < index; this.position++) this.codec.next(this, undefined);
    this.position++;
    this.lender.release();
    return this.codec.next(this, this.lender) as T;
  }

  /** Whether the elements are `===` those of `other`; for numbers, booleans and plain enums. */
  equals(other: ListView<T> | readonly T[]): boolean {
    if (other.length !== this.length) return false;
    for (let index = 0; index < this.length; index++) {
      if (this.at(index) !== other.at(index)) return false;
    }
    return true;
  }

  /** Copies numbers, booleans or plain enums to `target` and returns how many. */
  copyInto(target: { length: number; [index: number]: T }, offset = 0): number {
    if (offset < 0 || offset + this.length > target.length) {
      throw new RangeError(
        `${this.length} items do not fit at offset ${offset} of ${target.length}`,
      );
    }
    for (let index = 0; index < this.length; index++) target[offset + index] = this.at(index) as T;
    return this.length;
  }

  /** A deep copy to keep. Allocates. */
  slice(): Plain<T>[] {
    const elements = new Array<Plain<T>>(this.length);
    for (let index = 0; index < this.length; index++) elements[index] = copy(this.at(index) as T);
    return elements;
  }
}

export const views = /*#__PURE__*/ Object.freeze({ BytesView, StringView, ListView });

export type Views = typeof views;

/** A plain value as a handler receives it. */
export type Borrowed<T> = T extends string
  ? string extends T
    ? StringView
    : T
  : T extends Uint8Array
    ? BytesView
    : T extends readonly (infer Element)[]
      ? number extends T["length"]
        ? ListView<Borrowed<Element>>
        : { readonly [Key in keyof T]: Borrowed<T[Key]> }
      : T extends object
        ? { readonly [Key in keyof T]: Borrowed<T[Key]> }
        : T;

/** What may be sent for a plain value: any part of it may be a view. */
export type Sendable<T> = T extends string
  ? string extends T
    ? string | StringView
    : T
  : T extends Uint8Array
    ? Uint8Array | BytesView | readonly number[]
    : T extends readonly (infer Element)[]
      ? number extends T["length"]
        ? ArrayLike<Sendable<Element>> | ListView<Borrowed<Element>>
        : { readonly [Key in keyof T]: Sendable<T[Key]> }
      : T extends object
        ? { readonly [Key in keyof T]: Sendable<T[Key]> }
        : T;

/** A borrowed value as `copy` returns it. */
export type Plain<T> = T extends StringView
  ? string
  : T extends BytesView
    ? Uint8Array
    : T extends ListView<infer Element>
      ? Plain<Element>[]
      : T extends object
        ? { -readonly [Key in keyof T]: Plain<T[Key]> }
        : T;

/** Makes a deep copy of a borrowed value, to keep after the handler returns. Allocates. */
export function copy<T>(value: T): Plain<T>;
export function copy(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof StringView) return value.toString();
  if (value instanceof BytesView || value instanceof ListView) return value.slice();
  if (value instanceof Uint8Array) return new Uint8Array(value);
  const source = value as Record<string, unknown>;
  const result = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
  for (const key in source) result[key] = copy(source[key]);
  return result;
}
