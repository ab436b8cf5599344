import { PinIo, type PinOptions } from "./pin-io.js";
import { levelOf } from "./pins.js";

export default class Analog extends PinIo {
  readonly resolution = 12;

  constructor(options: PinOptions) {
    super(options, 0);
  }

  read(): number {
    return Math.round(levelOf(this.openPin) * ((1 << this.resolution) - 1));
  }
}
