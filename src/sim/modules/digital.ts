import { PinIo, type PinOptions } from "./pin-io.js";
import { levelOf, setLevel } from "./pins.js";

interface Options extends PinOptions {
  mode: number;
  edge?: number;
  activeLow?: boolean;
  initialValue?: number;
  onReadable?(this: Digital): void;
}

function bit(level: number): number {
  return level >= 0.5 ? 1 : 0;
}

export default class Digital extends PinIo {
  static readonly Input = 0;
  static readonly InputPullUp = 1;
  static readonly InputPullDown = 2;
  static readonly InputPullUpDown = 3;
  static readonly Output = 8;
  static readonly OutputOpenDrain = 9;
  static readonly Rising = 1;
  static readonly Falling = 2;

  readonly #isOutput: boolean;
  readonly #inversion: number;

  constructor(options: Options) {
    const { mode, edge = 0, onReadable } = options;
    const isOutput = mode === Digital.Output || mode === Digital.OutputOpenDrain;
    const isInput = mode >= Digital.Input && mode <= Digital.InputPullUpDown;
    if (!isOutput && !isInput) throw new RangeError("invalid mode");
    if (isInput && onReadable && !(edge & (Digital.Rising | Digital.Falling))) {
      throw new RangeError("invalid edges");
    }
    const inversion = options.activeLow ? 1 : 0;
    super(options, mode === Digital.InputPullUp ? 1 : 0, (before, after) => {
      const seen = bit(after) ^ inversion ? Digital.Rising : Digital.Falling;
      if (isInput && bit(before) !== bit(after) && edge & seen) onReadable?.call(this);
    });
    this.#isOutput = isOutput;
    this.#inversion = inversion;
    if (isOutput) this.write(options.initialValue ?? 0);
  }

  read(): number {
    if (this.#isOutput) throw new Error("can't read output");
    return bit(levelOf(this.openPin)) ^ this.#inversion;
  }

  write(value: number | boolean): void {
    if (!this.#isOutput) throw new Error("can't write input");
    setLevel(this.openPin, (Number(value) ? 1 : 0) ^ this.#inversion);
  }
}
