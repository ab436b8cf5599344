/** The addresses that work in Node. The first that matches is taken. */
import type { Scheme } from "./scheme.js";
import { SerialLinks } from "./serial-link.js";

export const schemes: Scheme[] = [
  {
    pattern: /^tcp:/i,
    example: "tcp://host:port",
    async links(address) {
      const { openSocket } = await import("./node-tcp.js");
      return new SerialLinks(address, (context) => openSocket(address, context));
    },
  },
  {
    pattern: /^(?![a-z][a-z0-9+.-]+:)./i,
    example: "a serial port such as /dev/ttyUSB0 or COM3",
    async links(address) {
      const { openSerialPort } = await import("./node-serial.js");
      return new SerialLinks(address, (context) => openSerialPort(address, context));
    },
  },
];
