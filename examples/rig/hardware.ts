// Models of the rig's parts, so that the example needs nothing but a bare board.
import Timer from "timer";
import { driveLamp } from "./board.js";

const TICK_MS = 10;
const MM_PER_TICK = 5;
const SETTLING_TICKS = 25;

export const RAIL_END = 1000;

export const lamp = {
  brightness: 0,
  dim(value: number): void {
    this.brightness = value > 0 ? Math.min(value, 1) : 0;
    driveLamp(this.brightness);
  },
};

export const fan = { rpm: 0 };
export const valve = { open: false };
export const dispenser = { doses: 0 };

/** The lamp warms the rig, and the fan cools it. */
export function readTemperature(): number {
  return 21.5 + (4 * lamp.brightness) / (1 + fan.rpm / 1000);
}

export class Stepper {
  position = 0;
  moving = false;
  #target = 0;
  #settling = 0;
  // One timer serves every move, since making a timer allocates.
  readonly #timer = Timer.repeat(() => this.#step(), TICK_MS);
  readonly #onArrival: () => void;

  constructor(onArrival: () => void) {
    this.#onArrival = onArrival;
    this.stop();
  }

  goTo(target: number): void {
    this.#target = target;
    this.#settling = SETTLING_TICKS;
    this.moving = true;
    Timer.schedule(this.#timer, TICK_MS, TICK_MS);
  }

  stop(): void {
    this.moving = false;
    Timer.schedule(this.#timer);
  }

  #step(): void {
    const distance = this.#target - this.position;
    if (Math.abs(distance) > MM_PER_TICK) {
      this.position += Math.sign(distance) * MM_PER_TICK;
      return;
    }
    this.position = this.#target;
    if (--this.#settling > 0) return;
    this.stop();
    this.#onArrival();
  }
}
