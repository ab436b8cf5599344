// The same handlers for every engine. `total` shows that each call arrived with its argument.
let total = 0;
const status = { running: false, mode: 0, period: 0, level: 0 };

export const handlers = {
  setBrightness(value) {
    total += value;
  },
  configure(settings) {
    total += settings.duty;
    status.running = settings.enabled;
    status.mode = settings.mode;
    status.period = settings.period;
    status.level = settings.high;
    return status;
  },
  upload(data) {
    total += data.length;
  },
};

export const totalSoFar = () => total;
