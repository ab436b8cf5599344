// The board's pins: a level for each, which the app and the world outside both read and set.
const PIN_COUNT = 64;

/** Told of a level that was set from outside. */
export type Watcher = (before: number, after: number) => void;

const levels: (number | undefined)[] = [];
const watchers = new Map<number, Watcher | undefined>();

export function checkedPin(pin: unknown): number {
  if (typeof pin === "number" && Number.isInteger(pin) && pin >= 0 && pin < PIN_COUNT) return pin;
  throw new RangeError("invalid pin");
}

export function claim(pin: number, restingLevel: number, watcher?: Watcher): void {
  if (watchers.has(pin)) throw new Error("in use");
  watchers.set(pin, watcher);
  levels[pin] ??= restingLevel;
}

export function release(pin: number): void {
  watchers.delete(pin);
}

/** From 0 to 1: a digital level, a PWM's duty cycle, or an analog input's share of full scale. */
export function levelOf(pin: number): number {
  return levels[pin] ?? 0;
}

export function setLevel(pin: number, level: number): void {
  levels[pin] = level;
}

export function driveFromOutside(pin: number, level: number): void {
  const before = levelOf(pin);
  levels[pin] = level;
  watchers.get(pin)?.(before, level);
}
