// Random types, values and APIs, as fast-check arbitraries and as plain functions of a Random.
import { admits, tagCount } from "../../dist/schema/validate/types.js";
import { namedTypesOf } from "../../dist/schema/walk.js";
import { arbitraryOf, Random } from "./random.js";
import { randomValue } from "./random-value.js";

export { arbitraryOf, Random, randomValue };

const U8 = { kind: "integer", signed: false, bits: 8, align: "byte" };
const WORDS = ["a", "set_level", "b2", "max_speed", "then", "constructor", "type", "class", "x_y"];
const VARIANTS = ["Off", "On", "Idle", "Custom", "Error", "Fast", "V2"];
const DOCS = ["Does it.", "", "  */ <b>indented</b>", 'A "quote" and \\ in ünïcödé 😀', "/ slash"];

/** Makes the types and traits of one crate, each with a name of its own. */
export class SchemaMaker {
  crate = { name: "random", version: { major: 0, minor: 1, patch: 0 } };
  /** Finished structs and enums, which later ones may share. */
  named = [];
  traits = [];
  /** Structs and enums still being filled, which their fields may lead back to. */
  #open = [];
  #count = 0;

  constructor(random) {
    this.random = random;
  }

  #name(words, index) {
    return words[(this.#count + index) % words.length] + (index < words.length ? "" : index);
  }

  #names(words, least, most) {
    this.#count++;
    return this.random.several(least, most, (index) => this.#name(words, index));
  }

  docs() {
    const { random } = this;
    return random.oneIn(4) ? ["Docs.", ...random.several(0, 2, () => random.pick(DOCS))] : [];
  }

  notes() {
    const since = { major: 0, minor: this.random.below(12), patch: 1 };
    return { docs: this.docs(), ...(this.random.oneIn(8) && { since }) };
  }

  number() {
    const { random } = this;
    const signed = random.oneIn(2);
    return random.pick([
      () => ({ kind: "integer", signed, bits: random.pick([8, 16, 32, 64, 128]), align: "byte" }),
      () => ({ kind: "integer", signed, bits: random.pick([8, 16, 32]), align: "byte" }),
      () => ({ kind: "integer", signed, bits: 1 + signed + random.below(7), align: "bit" }),
      () => ({ kind: "integer", signed, bits: 64 - random.below(63), align: "bit" }),
      () => ({ kind: "nibble" }),
      () => ({ kind: "unib32" }),
      () => ({ kind: "float", bits: random.pick([32, 64]) }),
    ])();
  }

  leaf() {
    const { random } = this;
    if (random.oneIn(2)) return this.number();
    if (random.oneIn(12)) return { kind: "tuple", members: [] };
    return random.pick([{ kind: "bool" }, { kind: "string" }, { kind: "vec", element: U8 }]);
  }

  type(depth = 3) {
    const { random } = this;
    if (depth <= 0 || random.below(3) === 0) return this.leaf();
    const inner = () => this.type(depth - 1);
    const element = () => (random.oneIn(4) ? U8 : inner());
    return random.pick([
      () => this.struct(depth),
      () => this.enum(depth),
      () => (this.named.length > 0 ? random.pick(this.named) : this.struct(depth)),
      () => ({ kind: "option", inner: inner() }),
      () => ({ kind: "result", ok: inner(), error: inner() }),
      () => ({ kind: "vec", element: inner() }),
      () => ({ kind: "array", element: element(), length: random.below(4) }),
      () => ({ kind: "tuple", members: random.several(2, random.oneIn(6) ? 8 : 3, inner) }),
      () => ({ kind: "range", bound: this.number(), inclusive: random.oneIn(2) }),
      () => ({ kind: "box", inner: inner() }),
    ])();
  }

  /** A type that may be left out at the end of a value. */
  defaultable(depth) {
    return this.random.pick([
      () => ({ kind: "option", inner: this.type(depth - 1) }),
      () => ({ kind: "vec", element: this.random.oneIn(2) ? U8 : this.type(depth - 1) }),
      () => ({ kind: "string" }),
    ])();
  }

  #fieldType(depth) {
    const { random } = this;
    if (random.oneIn(6)) return { kind: "option", inner: this.type(depth - 1) };
    if (this.#open.length === 0 || !random.oneIn(12)) return this.type(depth - 1);
    const outer = random.pick(this.#open);
    if (random.oneIn(2)) return { kind: "vec", element: outer };
    return { kind: "option", inner: { kind: "box", inner: outer } };
  }

  /** Named fields, the last of which may have defaults. */
  fields(depth, most = 5) {
    const names = this.#names(WORDS, this.random.oneIn(10) ? 0 : 1, most);
    const required = names.length - (this.random.oneIn(4) ? 1 + this.random.below(3) : 0);
    return names.map((name, index) =>
      index < required
        ? { name, type: this.#fieldType(depth), ...this.notes() }
        : { name, type: this.defaultable(depth), ...this.notes(), hasDefault: true },
    );
  }

  /** Moves some flags forward, so that they are used last in, first out. */
  #withFlags(fields) {
    const placed = [];
    /** Where a flag may go: outside every span from a flag to its field. */
    let gaps = [];
    for (const field of fields) {
      gaps.push(placed.length);
      const hasBit = ["option", "result"].includes(field.type.kind) && !field.hasDefault;
      if (hasBit && this.random.oneIn(2)) {
        const at = this.random.pick(gaps);
        placed.splice(at, 0, { name: field.name, type: { kind: "bool" }, docs: [], flag: true });
        gaps = gaps.filter((gap) => gap <= at);
      }
      placed.push(field);
    }
    return placed;
  }

  #declare(type, fill) {
    const { random } = this;
    const wanted = random.pick(["unsized", "unsized", "final", "self-describing", "sized"]);
    const name = `${type.kind === "enum" ? "Choice" : "Record"}${++this.#count}`;
    Object.assign(type, { name, crate: this.crate, docs: this.docs() });
    this.#open.push(type);
    const fields = fill();
    this.#open.pop();
    const fits = fields.every((field) => admits(wanted, field.type));
    const tagFits = wanted !== "sized" || type.repr?.kind !== "unib32";
    type.size = fits && tagFits ? wanted : "final";
    this.named.push(type);
    return type;
  }

  struct(depth = 3) {
    const type = { kind: "struct" };
    return this.#declare(type, () => (type.fields = this.#withFlags(this.fields(depth))));
  }

  #variantFields(shape, depth) {
    if (shape === "unit") return [];
    if (shape === "struct") return this.#withFlags(this.fields(depth, 3));
    const field = (index) => ({ name: String(index), type: this.#fieldType(depth), docs: [] });
    return this.random.several(1, 3, field);
  }

  enum(depth = 3) {
    const { random } = this;
    const repr = random.pick([
      { kind: "unib32" },
      { kind: "nibble" },
      { ...U8, bits: random.pick([8, 16, 32]) },
      { ...U8, bits: random.pick([1, 2, 3, 4, 5, 7, 9, 17, 31]), align: "bit" },
    ]);
    const names = this.#names(VARIANTS, 1, Math.min(5, tagCount(repr)));
    const shapes = random.oneIn(3) ? ["unit"] : ["unit", "tuple", "struct"];
    let spare = random.oneIn(3) ? tagCount(repr) - names.length : 0;
    let tag = -1;
    const type = { kind: "enum", repr };
    return this.#declare(type, () => {
      type.variants = names.map((name) => {
        const skipped = random.oneIn(2) ? random.below(spare + 1) : 0;
        spare -= skipped;
        tag += skipped + 1;
        const shape = random.pick(shapes);
        return { name, tag, shape, fields: this.#variantFields(shape, depth), ...this.notes() };
      });
      return type.variants.flatMap((variant) => variant.fields);
    });
  }

  #resourceBody(depth) {
    const { random } = this;
    const sometimes = (key) => random.oneIn(2) && { [key]: this.type(2) };
    const access = random.pick(["rw", "ro", "wo", "const"]);
    const observe = access.startsWith("r") && random.oneIn(3);
    const error = () => access.includes("w") && sometimes("error");
    const trait = () =>
      this.traits.length > 0 && random.oneIn(2) ? random.pick(this.traits) : this.trait(depth - 1);
    return random.pick([
      () => ({ kind: "method", parameters: [], ...sometimes("returns") }),
      () => ({ kind: "method", parameters: this.fields(3, 3), ...sometimes("returns") }),
      () => ({ kind: "property", type: this.type(2), access, observe, ...error() }),
      () => ({ kind: random.pick(["stream", "sink"]), type: this.type(2) }),
      ...(depth > 0 ? [() => ({ kind: "trait", trait: trait() })] : []),
    ])();
  }

  trait(depth = 2) {
    const { random } = this;
    const name = `Trait${++this.#count}`;
    let id = -1;
    const resources = this.#names(WORDS, 1, 6).map((name) => {
      id += random.oneIn(6) ? 2 + random.below(70) : 1;
      const resource = { id, name, ...this.notes(), ...this.#resourceBody(depth) };
      if (random.oneIn(4)) {
        resource.array = random.oneIn(3) ? { indexType: random.pick([U8, this.enum(1)]) } : {};
      }
      return resource;
    });
    const trait = { name, crate: this.crate, docs: this.docs(), resources };
    this.traits.push(trait);
    return trait;
  }

  api() {
    const root = this.trait();
    return { crate: this.crate, root, types: namedTypesOf(root) };
  }
}

/** `{ type, values }`: any type, with a few of its values. */
export const typesWithValues = arbitraryOf((random) => {
  const maker = new SchemaMaker(random);
  const type = random.oneIn(2) ? maker.struct(4) : maker.type(4);
  return { type, values: random.several(1, 4, () => randomValue(random, type)) };
});

export const valuesOf = (type) => arbitraryOf((random) => randomValue(random, type));

export const apis = arbitraryOf((random) => new SchemaMaker(random).api());
