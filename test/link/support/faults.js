// A seeded source of everything that goes wrong with bytes on a line.
import { Random } from "../../support/random.js";

export const BOOT_TEXT = "ESP-ROM:esp32s3-20210327\r\nrst:0x1 (POWERON),boot:0x8 (SPI_FAST)\r\n";

const text = new TextEncoder().encode(BOOT_TEXT);

/** Each fault replaces bytes from `at` on: it adds to `out`, and says how many it has used up. */
const FAULTS = {
  flip(random, out, bytes, at) {
    out.push(bytes[at] ^ (1 << random.below(8)));
    return { used: 1, faulty: 1 };
  },
  drop: () => ({ used: 1, faulty: 1 }),
  insert(random, out) {
    out.push(random.below(4) === 0 ? 0 : random.below(256));
    return { used: 0, faulty: 1 };
  },
  repeat(random, out, bytes, at) {
    out.push(bytes[at]);
    return { used: 0, faulty: 1 };
  },
  burst(random, out, bytes, at) {
    const count = Math.min(2 + random.below(15), bytes.length - at);
    for (let index = 0; index < count; index++) out.push(random.below(256));
    return { used: count, faulty: count };
  },
  /** The tail is lost, as from a FIFO that overflows. */
  overrun: (random, out, bytes, at) => ({ used: bytes.length - at, faulty: bytes.length - at }),
  /** Whole frames come twice, which no checksum can notice. */
  replay: (random, out, bytes) => ({ used: 0, faulty: bytes.length, twice: true }),
  text(random, out) {
    out.push(...text);
    return { used: 0, faulty: text.length };
  },
};

const COMMON = ["flip", "drop", "insert", "repeat"];
const RARE = ["burst", "overrun", "replay", "text"];

export class Noise {
  bytes = 0;
  faultyBytes = 0;
  faults = Object.fromEntries(Object.keys(FAULTS).map((name) => [name, 0]));
  #random;
  #untilFault;

  /** One fault in `interval` bytes on average. With `singleBytes`, each harms only one. */
  constructor(seed, interval, { singleBytes = false } = {}) {
    this.#random = new Random(seed);
    this.interval = interval;
    this.singleBytes = singleBytes;
    this.#untilFault = this.#gap();
  }

  #gap() {
    return Math.floor(-Math.log((1 + this.#random.below(1e9)) / 1e9) * this.interval);
  }

  /** Returns what arrives in place of these bytes. */
  spoil(bytes) {
    this.bytes += bytes.length;
    if (this.#untilFault >= bytes.length) {
      this.#untilFault -= bytes.length;
      return bytes;
    }
    const random = this.#random;
    const out = [];
    let again = false;
    for (let at = 0; at < bytes.length;) {
      if (this.#untilFault-- > 0) {
        out.push(bytes[at++]);
        continue;
      }
      const names = !this.singleBytes && random.below(16) === 0 ? RARE : COMMON;
      const name = names[random.below(names.length)];
      const { used, faulty, twice } = FAULTS[name](random, out, bytes, at);
      this.faults[name]++;
      this.faultyBytes += faulty;
      this.#untilFault = this.#gap();
      again ||= twice;
      at += used;
    }
    return Uint8Array.from(again ? [...out, ...bytes] : out);
  }
}
