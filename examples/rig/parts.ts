// Models of the rig's parts, so that the example needs nothing but a bare board. The manifest
// preloads this module, so that its code takes no RAM.
import Timer from "timer";

const TICK_MS = 10;
const MM_PER_TICK = 5;
const SETTLING_TICKS = 25;

export const RAIL_END = 1000;

export class Lamp {
  brightness = 0;

  constructor(private readonly drive: (level: number) => void) {}

  dim(value: number): void {
    this.brightness = value > 0 ? Math.min(value, 1) : 0;
    this.drive(this.brightness);
  }
}

export class Fan {
  rpm = 0;

  setSpeed(rpm: number): void {
    this.rpm = rpm;
  }

  speed(): number {
    return this.rpm;
  }
}

export class Valve {
  open = false;

  setOpen(open: boolean): void {
    this.open = open;
  }

  isOpen(): boolean {
    return this.open;
  }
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
