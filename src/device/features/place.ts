import type { BitWriter } from "../../codec/bit-writer.js";
import { Access, Row } from "../../protocol/tables.js";
import type { Core } from "../core.js";
import type { Path } from "../events.js";

const enum Indices {
  /** Handles name this many as parameters, because a rest parameter allocates. */
  Named = 4,
}

export function arrayDepthOf(core: Core, row: number): number {
  let depth = 0;
  for (; row > 0; row = core.word(row, Row.Parent))
    if (core.word(row, Row.Kind) & Access.Array) depth++;
  return depth;
}

/** One resource: its row, and the indices of the arrays on the way to it. */
export class Place implements Path {
  row = 0;
  depth = 0;
  readonly indices: number[];

  constructor(private readonly core: Core) {
    this.indices = new Array<number>(core.tables.arrayDepth).fill(0);
  }

  /** Takes `depth` indices from `source`, starting at `offset`. */
  moveTo(row: number, depth: number, source: ArrayLike<number>, offset: number): this {
    this.row = row;
    this.depth = depth;
    for (let index = 0; index < depth; index++) this.indices[index] = source[offset + index] >>> 0;
    return this;
  }

  /** Takes the indices that firmware gave to a handle. Any beyond these are in place already. */
  moveToNamed(row: number, depth: number, a?: number, b?: number, c?: number, d?: number): this {
    this.row = row;
    this.depth = depth;
    for (let position = 0; position < depth; position++) {
      let index = position === 0 ? a : position === 1 ? b : position === 2 ? c : d;
      if (position >= Indices.Named) index = this.indices[position];
      if (index! >>> 0 !== index) {
        throw new TypeError(`${this.core.tables.labels[row]} needs ${depth} array indices`);
      }
      this.indices[position] = index;
    }
    return this;
  }

  write(writer: BitWriter): void {
    writer.push(this.writeSteps(writer, this.row, this.depth));
  }

  private writeSteps(writer: BitWriter, row: number, depth: number): number {
    if (row === 0) return 0;
    const core = this.core;
    const indexCount = core.word(row, Row.Kind) & Access.Array ? 1 : 0;
    const count = this.writeSteps(writer, core.word(row, Row.Parent), depth - indexCount);
    writer.unib32(core.word(row, Row.Id));
    if (indexCount) writer.unib32(this.indices[depth - 1]);
    return count + 1 + indexCount;
  }
}

/**
 * Lets a handle take more indices than it names, by putting the others into `place` first.
 * `leading` gives each method's number of parameters before the indices.
 */
export function acceptAllIndices(
  handle: object,
  depth: number,
  place: Place,
  leading: Record<string, number>,
): object {
  if (depth <= Indices.Named) return handle;
  for (const name in leading) {
    const method = (handle as Record<string, (...args: unknown[]) => unknown>)[name];
    const value = (...args: unknown[]): unknown => {
      for (let index: number = Indices.Named; index < depth; index++)
        place.indices[index] = args[leading[name] + index] as number;
      return method.apply(handle, args);
    };
    // An assignment would fail where the prototype is frozen in flash.
    Object.defineProperty(handle, name, { value });
  }
  return handle;
}
