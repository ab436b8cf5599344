import Time from "time";
import Timer from "timer";
import type { Clock } from "../link/link.js";

const enum Interval {
  /** Any will do: a repeating timer is the kind that XS keeps while it is not scheduled. */
  Unused = 1000,
}

export const xsClock: Clock = Object.freeze<Clock>({
  now: () => Time.ticks,

  timer(callback) {
    const id = Timer.repeat(callback, Interval.Unused);
    Timer.schedule(id);
    return {
      start: (interval) => Timer.schedule(id, interval, interval),
      stop: () => Timer.schedule(id),
      close: () => Timer.clear(id),
    };
  },
});
