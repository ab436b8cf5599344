import type { ListView, Views } from "./views.js";

/**
 * What a lent object is for. A struct's shape is the address of its type; objects of one shape
 * always have the same properties, so that filling them allocates nothing.
 */
export const enum Shape {
  Bytes = -1,
  String = -2,
  List = -3,
  Some = -4,
  Ok = -5,
  Error = -6,
  Tag = -7,
  TagAndValue = -8,
  /** An array of n elements has the shape `Tuple - n`. */
  Tuple = -16,
}

/** Set by the simulator: makes an object unusable once its handler has returned. */
declare const wwxRetire: ((object: object) => void) | undefined;

/** Lends out objects, and takes all of them back at once. It grows until it has enough. */
export class Lender {
  /** Pairs of a shape and an object; those before `used` are lent. The kernel reads both. */
  items: (number | object)[] = [];
  used = 0;

  /** A lender that does not `reuse` gives its objects away for good. */
  constructor(
    readonly reuses: boolean,
    private readonly views?: Views,
  ) {}

  /** Whether `release` does no more than reset `used`. */
  get releasesPlainly(): boolean {
    return this.reuses && typeof wwxRetire !== "function";
  }

  take(shape: number): object {
    if (!this.reuses) return this.make(shape);
    const { items, used } = this;
    let index = used;
    while (index < items.length && items[index] !== shape) index += 2;
    if (index === items.length) items.push(shape, this.make(shape));
    const object = items[index + 1] as object;
    // Moving it to the front finds it at once when the same request comes again.
    items[index] = items[used];
    items[index + 1] = items[used + 1];
    items[used] = shape;
    items[used + 1] = object;
    this.used = used + 2;
    return object;
  }

  tuple(length: number): unknown[] {
    return this.take(Shape.Tuple - length) as unknown[];
  }

  release(): void {
    if (this.used === 0) return;
    this.used = 0;
    if (typeof wwxRetire !== "function") return;
    while (this.items.length > 0) {
      const object = this.items.pop() as ListView<unknown>;
      if (this.items.pop() === Shape.List) object.lender.release();
      wwxRetire(object);
    }
  }

  private make(shape: number): object {
    const views = this.views!;
    if (shape === Shape.Bytes) return new views.BytesView();
    if (shape === Shape.String) return new views.StringView();
    if (shape === Shape.List) return new views.ListView(new Lender(this.reuses, views));
    return shape > Shape.Tuple ? {} : new Array(Shape.Tuple - shape).fill(0);
  }
}

/** The value of `()`. */
export const UNIT: readonly [] = Object.freeze([] as []);
