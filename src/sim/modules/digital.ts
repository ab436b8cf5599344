import { PinIo, type PinOptions } from "./pin-io.js";
import { levelOf, setLevel } from "./pins.js";

interface Options extends PinOptions {
  mode: number;
  edge?: number;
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

  constructor(options: Options) {
    const { mode, edge = 0, onReadable } = options;
    const isOutput = mode === Digital.Output || mode === Digital.OutputOpenDrain;
    const isInput = mode >= Digital.Input && mode <= Digital.InputPullUpDown;
    if (!isOutput && !isInput) throw new RangeError("invalid mode");
    if (onReadable && !isInput) throw new RangeError("invalid mode");
    if (onReadable && !(edge & (Digital.Rising | Digital.Falling))) {
      throw new RangeError("invalid edges");
    }
    super(options, mode === Digital.InputPullUp ? 1 : 0, (before, after) => {
      const seen = bit(after) ? Digital.Rising : Digital.Falling;
      if (bit(before) !== bit(after) && edge & seen) onReadable?.call(this);
    });
    this.#isOutput = isOutput;
    if (isOutput) this.write(options.initialValue ?? 0);
  }

  read(): number {
    return bit(levelOf(this.openPin));
  }

  write(value: number | boolean): void {
    if (!this.#isOutput) throw new Error("can't write input");
    setLevel(this.openPin, value ? 1 : 0);
  }
}
