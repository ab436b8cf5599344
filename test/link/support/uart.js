// A UART as the Moddable SDK's ESP32 driver presents it, in virtual time.

const IDLE_GAP_BYTES = 4;
const TRANSMIT_FIFO = 128;
const WRITABLE_BELOW = 10;
const EPSILON = 1e-6;

export class Uart {
  /** Bytes that came while the receive buffer was full. */
  overruns = 0;
  /** The most bytes that ever waited to be read. */
  highestFill = 0;
  #callbacks;
  /** On the line, with the time at which each will have arrived. */
  #incoming = [];
  #arrivals = [];
  #fifo = [];
  #stopWaking;
  #stopWritable;
  #idleAt = 0;

  /**
   * `onReadable` comes `reaction` ms after `threshold` bytes have gathered, or after a gap of four
   * bytes' time. `transmit` gets what is written, and the time at which it will have left.
   */
  constructor(board, { baud, capacity, threshold, reaction }, transmit) {
    Object.assign(this, { board, capacity, threshold, reaction, transmit });
    this.clock = board.clock;
    this.byteTime = 10_000 / baud;
  }

  /** The ECMA-419 side. */
  open(callbacks) {
    this.#callbacks = callbacks;
    this.#fifo = [];
    this.#expectWritable();
    return {
      receiveCapacity: this.capacity,
      read: (buffer) => {
        this.#collect();
        const bytes = this.#fifo.splice(0, buffer.length);
        buffer.set(bytes);
        return bytes.length || undefined;
      },
      write: (bytes) => {
        if (this.#callbacks !== callbacks) return;
        if (bytes.length > this.#room) throw new Error("output full");
        this.#idleAt = Math.max(this.#idleAt, this.clock.now()) + bytes.length * this.byteTime;
        this.transmit(bytes.slice(), this.#idleAt);
        this.#expectWritable();
      },
      close: () => this.close(),
    };
  }

  close() {
    this.#callbacks = undefined;
    this.#stopWritable?.();
  }

  /** Bytes from the host, the first of which starts to arrive at `start`. */
  arrive(bytes, start) {
    let time = Math.max(start, this.#arrivals.at(-1) ?? 0);
    for (const byte of bytes) {
      this.#incoming.push(byte);
      this.#arrivals.push((time += this.byteTime));
    }
    this.#planWaking();
  }

  get #room() {
    const waiting = Math.max(0, this.#idleAt - this.clock.now()) / this.byteTime;
    return TRANSMIT_FIFO - Math.max(0, Math.ceil(waiting - 0.01));
  }

  #expectWritable() {
    this.#stopWritable?.();
    const delay = this.#idleAt - (WRITABLE_BELOW - 1) * this.byteTime - this.clock.now();
    this.#stopWritable = this.board.later(Math.max(0, delay) + this.reaction, () =>
      this.#callbacks?.onWritable(this.#room),
    );
  }

  #collect() {
    let count = 0;
    while (this.#arrivals[count] <= this.clock.now() + EPSILON) count++;
    this.#arrivals.splice(0, count);
    for (const byte of this.#incoming.splice(0, count)) {
      if (this.#fifo.length < this.capacity) this.#fifo.push(byte);
      else this.overruns++;
    }
    this.highestFill = Math.max(this.highestFill, this.#fifo.length);
  }

  #interruptTime() {
    const gap = IDLE_GAP_BYTES * this.byteTime;
    const arrivals = this.#arrivals;
    if (this.#fifo.length > 0) return this.clock.now();
    for (let at = 0; at < arrivals.length; at++) {
      if (at + 1 >= this.threshold) return arrivals[at];
      if (!(arrivals[at + 1] - this.byteTime < arrivals[at] + gap)) return arrivals[at] + gap;
    }
    return undefined;
  }

  #planWaking() {
    this.#stopWaking?.();
    const time = this.#interruptTime();
    if (time === undefined) return;
    this.#stopWaking = this.board.later(time + this.reaction - this.clock.now(), () => {
      this.#collect();
      if (this.#fifo.length > 0) this.#callbacks?.onReadable(this.#fifo.length);
      if (!this.#callbacks) this.#fifo = [];
      this.#planWaking();
    });
  }
}
