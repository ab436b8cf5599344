export const KEPT_SAMPLES = 20_000;

/** The newest samples of one series. What is not finite is a gap. */
export class Samples {
  readonly #ring = new Float64Array(KEPT_SAMPLES);
  #total = 0;

  get length(): number {
    return Math.min(this.#total, KEPT_SAMPLES);
  }

  push(sample: number): void {
    this.#ring[this.#total++ % KEPT_SAMPLES] = sample;
  }

  /** 0 is the newest. */
  back(age: number): number {
    return age < this.length ? this.#ring[(this.#total - 1 - age) % KEPT_SAMPLES] : NaN;
  }

  clear(): void {
    this.#total = 0;
  }

  /** The least and the greatest among the newest `span`, if there is any. */
  extent(span: number): [number, number] | undefined {
    let [least, most] = [Infinity, -Infinity];
    for (let age = Math.min(span, this.length) - 1; age >= 0; age--) {
      const sample = this.back(age);
      if (!Number.isFinite(sample)) continue;
      least = Math.min(least, sample);
      most = Math.max(most, sample);
    }
    return least <= most ? [least, most] : undefined;
  }
}
