/** Returns `value`, or throws unless it is an integer from `least` to `most`. */
export function checkedInteger(name: string, value: unknown, least: number, most: number): number {
  if (typeof value === "number" && value >= least && value <= most && value % 1 === 0) return value;
  throw new RangeError(`${name} must be an integer from ${least} to ${most}, not ${value}`);
}
