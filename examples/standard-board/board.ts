// The wiring, here for an ESP32. The simulator takes any pins.
import PWM from "embedded:io/pwm";

export const port = { port: 1, baud: 115_200, receive: 4, transmit: 5 };
export const pins = [12, 13, 14, 15];

const led = new PWM({ pin: 2 });

/** `level` is from 0 to 1. */
export function driveLed(level: number): void {
  led.write(level * ((1 << led.resolution) - 1));
}
