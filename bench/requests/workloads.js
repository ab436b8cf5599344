const settings = {
  enabled: true,
  inverted: false,
  mode: 5,
  gain: 3,
  period: 20000,
  duty: 1500,
  low: -1.5,
  high: 3.25,
};

/** `adds` is what one call adds to the handlers' total. */
export const WORKLOADS = {
  call: { method: "setBrightness", argument: 0.5, adds: 0.5 },
  struct: {
    method: "configure",
    argument: settings,
    adds: settings.duty,
    result: { running: true, mode: 5, period: 20000, level: 3.25 },
  },
  bytes: {
    method: "upload",
    argument: Uint8Array.from({ length: 256 }, (_, index) => index * 7),
    adds: 256,
  },
};

/** Frame numbers repeat after this many requests, so that they can be played in a circle. */
export const CYCLE = 64;
export const IDS = Array.from({ length: CYCLE }, (_, index) => index + 1);
