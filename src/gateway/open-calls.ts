import type { Call } from "./call.js";

/**
 * The calls that are under way. A Set would do, but the tables that it outgrows keep ended calls
 * alive until the next full collection, so that every small one has to copy them.
 */
export class OpenCalls {
  readonly #places: (Call | undefined)[] = [];
  readonly #vacant: number[] = [];

  get size(): number {
    return this.#places.length - this.#vacant.length;
  }

  /** Returns its place, for `remove`. */
  add(call: Call): number {
    const place = this.#vacant.pop() ?? this.#places.length;
    this.#places[place] = call;
    return place;
  }

  remove(place: number): void {
    this.#places[place] = undefined;
    this.#vacant.push(place);
  }

  list(): Call[] {
    return this.#places.filter((call) => call !== undefined);
  }
}
