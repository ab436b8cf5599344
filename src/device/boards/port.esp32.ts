import Serial from "embedded:io/serial";

interface Options {
  port?: number;
  receive?: number;
  transmit?: number;
}

/** Every ESP32 has these, and the debugger takes none of them. */
const FREE_UART = Object.freeze({ port: 1, receive: 4, transmit: 5 });

const DEBUGGER_HINT =
  "UART0 is in use. In a debug or instrumented build the debugger owns it: " +
  "build without -d and -i, or use port 1";

export default class extends Serial {
  constructor(options: Options) {
    const hasPins = options.receive !== undefined || options.transmit !== undefined;
    const all = { ...(hasPins ? { port: FREE_UART.port } : FREE_UART), ...options };
    try {
      super(all);
    } catch (error) {
      const isTaken = all.port === 0 && (error as Error).message.endsWith("in use");
      throw isTaken ? new Error(DEBUGGER_HINT) : error;
    }
  }
}
