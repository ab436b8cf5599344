// The wiring on Zephyr, here for a NUCLEO-F413ZH. `wwx build` takes this in place of board.ts.
declare const device: { led: { led0: new () => { write(level: number): void } } };

export const port = { port: "usart6", baud: 115_200 };

const led = new device.led.led0();

/** `level` is from 0 to 1. */
export function driveLamp(level: number): void {
  led.write(level > 0 ? 1 : 0);
}
