import { BitReader } from "./bit-reader.js";
import type { Codec } from "./codec.js";
import type { Trail } from "./errors.js";
import { type Lender, Shape, UNIT } from "./lender.js";
import { Address, Entry, Fault, Head, Limit, Mode, Op, type Programs, Variant } from "./program.js";
import { isUtf8 } from "./utf8.js";
import type { BytesView, ListView } from "./views.js";

type Bag = Record<string | number, unknown>;

/** Reads values by their type programs. Without a lender it only checks and passes over them. */
export class Decoder extends BitReader {
  /** If set, receives the way to a fault. */
  trail: Trail | undefined;
  private lender: Lender | undefined;
  private depthLeft = 0;
  /** Elements that take no bits cost the sender nothing, so their number needs a limit. */
  private emptyElements = 0;
  private readonly code: Programs["code"];
  private readonly float = new DataView(new ArrayBuffer(8));

  constructor(
    private readonly programs: Programs,
    private readonly maxDepth: number,
    private readonly codec: Codec,
  ) {
    super();
    this.code = programs.code;
  }

  /** Reads from the cursors on. Returns undefined on a fault. */
  read(type: number, lender: Lender | undefined, nested: boolean): unknown {
    this.lender = lender;
    this.depthLeft = this.maxDepth;
    this.emptyElements = 0;
    const value = this.value(type, nested);
    return this.fault ? undefined : value;
  }

  private value(type: number, nested: boolean): unknown {
    const head = this.code[type];
    const scoped = nested && head & Head.Unsized;
    const outerBack = scoped ? this.enter() : 0;
    const innerBack = this.back;
    let value: unknown;
    if (this.fault) return undefined;
    if ((head & Head.Op) < Op.Vec) value = this.leaf(type, head);
    else if (this.depthLeft === 0) this.fail(Fault.TooDeep);
    else {
      this.depthLeft--;
      const op = head & Head.Op;
      if (op === Op.Record) value = this.record(type);
      else if (op === Op.Enum) value = this.variant(type);
      else if (op === Op.Box) value = this.value(this.code[type + 1], false);
      else if (op === Op.Vec) value = this.list(type, this.pop());
      else if (op === Op.Array) value = this.list(type, this.code[type + 2]);
      else value = this.flagged(type, this.bits(1));
      this.depthLeft++;
    }
    if (scoped) this.leave(innerBack, outerBack);
    return value;
  }

  private leaf(type: number, head: number): unknown {
    const bits = head >> Head.ParameterShift;
    switch (head & Head.Op) {
      case Op.Integer: {
        const value = head & Head.ByteAligned ? this.littleEndian(bits >> 3) : this.bits(bits);
        return head & Head.Signed ? (value << (32 - bits)) >> (32 - bits) : value;
      }
      case Op.Float: {
        if (bits === 32) {
          this.float.setUint32(0, this.littleEndian(4));
          return this.float.getFloat32(0);
        }
        this.float.setUint32(4, this.littleEndian(4));
        this.float.setUint32(0, this.littleEndian(4));
        return this.float.getFloat64(0);
      }
      case Op.Bool:
        return this.bits(1) === 1;
      case Op.Nibble:
        return this.nibble();
      case Op.UNib32:
        return this.unib32();
      case Op.Wide: {
        const front = head & Head.ByteAligned ? this.take(bits >> 3) * 8 : this.skip(bits);
        return this.lender && !this.fault && this.programs.wide!.read(this.bytes, front, head);
      }
      case Op.String:
        return this.span(Shape.String, (this.back * 4 - this.front) >> 3);
      case Op.RawBytes:
        return this.span(Shape.Bytes, (this.back * 4 - this.front) >> 3);
      case Op.Bytes:
        return this.span(Shape.Bytes, this.pop());
      case Op.ByteArray:
        return this.span(Shape.Bytes, this.code[type + 1]);
      default:
        return UNIT;
    }
  }

  private span(shape: Shape, length: number): unknown {
    const start = length > 0 ? this.take(length) : 0;
    if (this.fault) return undefined;
    if (shape === Shape.String && !isUtf8(this.bytes, start, start + length)) {
      return this.fail(Fault.BadText);
    }
    if (!this.lender) return undefined;
    const view = this.lender.take(shape) as BytesView;
    view.bytes = this.bytes;
    view.start = start;
    view.length = length;
    return view;
  }

  private list(type: number, length: number): unknown {
    if (length > Limit.Count) return this.fail(Fault.TooLong);
    const lender = this.lender;
    const view = lender?.take(Shape.List) as ListView<unknown> | undefined;
    if (view) {
      view.codec = this.codec;
      view.bytes = this.bytes;
      view.type = this.code[type + 1];
      view.length = length;
      view.firstFront = this.front;
      view.firstBack = this.back;
      view.position = 0;
    }
    this.lender = undefined;
    for (let index = 0; index < length && !this.fault; index++) {
      const before = this.front - this.back * 4;
      const emptyBefore = this.emptyElements;
      this.value(this.code[type + 1], true);
      if (this.fault) this.trail?.push(index);
      else if (this.front - this.back * 4 === before) {
        // The rest are as empty as this one.
        this.emptyElements =
          emptyBefore + (this.emptyElements - emptyBefore + 1) * (length - index);
        if (this.emptyElements > Limit.Count) this.fail(Fault.TooLong);
        break;
      }
    }
    this.lender = lender;
    return view;
  }

  private record(type: number): unknown {
    const code = this.code;
    const isTuple = code[type] >> Head.ParameterShift;
    const record = this.lender?.take(isTuple ? Shape.Tuple - code[type + 2] : type) as Bag;
    const end = type + Entry.First + code[type + 1] * Entry.Size;
    let flags = 0;
    for (let entry = type + Entry.First; entry < end; entry += Entry.Size) {
      const mode = code[entry + Entry.Mode];
      const member = code[entry + Entry.Type];
      let value: unknown;
      if (mode & Mode.Flag) {
        const missing = mode & Mode.Default && this.front >= this.back * 4;
        flags = (flags << 1) | (missing ? 0 : this.bits(1));
      } else if (mode & Mode.Moved) {
        value = this.flagged(member, flags & 1);
        flags >>= 1;
      } else value = mode & Mode.Default ? this.valueOrEmpty(member) : this.value(member, true);

      const key = isTuple ? code[entry + Entry.Key] : this.programs.names[code[entry + Entry.Key]];
      if (this.fault) return this.trail?.push(key);
      if (record && !(mode & Mode.Flag)) record[key] = value;
    }
    return record;
  }

  private valueOrEmpty(type: number): unknown {
    const op = this.code[type] & Head.Op;
    const bitsLeft = this.back * 4 - this.front;
    if (bitsLeft >= (op === Op.Option ? 1 : 4)) return this.value(type, true);
    if (op === Op.Option) return null;
    if (op === Op.Vec) return this.list(type, 0);
    return this.span(op === Op.String ? Shape.String : Shape.Bytes, 0);
  }

  /** An Option or a Result, whose bit has been read. */
  private flagged(type: number, flag: number): unknown {
    const head = this.code[type];
    if ((head & Head.Op) === Op.Option) {
      const value = flag ? this.value(this.code[type + 1], true) : null;
      if (!flag || !this.lender || !(head >> Head.ParameterShift)) return value;
      const wrapper = this.lender.take(Shape.Some) as Bag;
      wrapper.some = value;
      return wrapper;
    }
    const value = this.value(this.code[type + 2 - flag], true);
    if (this.fault) return this.trail?.push(flag ? "value" : "error");
    if (!this.lender) return undefined;
    const result = this.lender.take(flag ? Shape.Ok : Shape.Error) as Bag;
    result.ok = flag === 1;
    result[flag ? "value" : "error"] = value;
    return result;
  }

  private variant(type: number): unknown {
    const code = this.code;
    const tag = this.leaf(code[type + 1], code[code[type + 1]]) as number;
    const end = type + Variant.First + code[type + 2] * Variant.Size;
    let at = type + Variant.First;
    while (at < end && code[at + Variant.TagHigh] * 0x10000 + code[at + Variant.TagLow] !== tag) {
      at += Variant.Size;
    }
    if (at === end) return this.fail(Fault.UnknownTag);
    const name = this.programs.names[code[at + Variant.Name]];
    if (!(code[type] >> Head.ParameterShift)) return name;

    const hasValue = code[at + Variant.Payload] !== Address.None;
    const value = hasValue ? this.value(code[at + Variant.Payload], true) : undefined;
    if (this.fault) return this.trail?.push(name);
    if (!this.lender) return undefined;
    const variant = this.lender.take(hasValue ? Shape.TagAndValue : Shape.Tag) as Bag;
    variant.tag = name;
    if (hasValue) variant.value = value;
    return variant;
  }
}
