/** A serial port of the operating system, through the package serialport. */
import { DeviceError, messageOf } from "../errors.js";
import { type BytePort, DEFAULT_BAUD, flushed, type PortContext } from "./byte-port.js";

/** The package reports only the system's text, in the words of POSIX or of Windows. */
function openError(path: string, cause: unknown): DeviceError {
  const text = messageOf(cause).replace(/^Error:? /, "");
  if (/no such (file|device)|file not found/i.test(text)) {
    const message = `There is no port ${path}. Is the board plugged in? "wwx ports" lists them.`;
    return new DeviceError("port-missing", message, { cause });
  }
  if (/cannot lock|resource busy|access denied/i.test(text)) {
    const message = `${path} is in use. Close the terminal or other program that has it open.`;
    return new DeviceError("port-busy", message, { cause });
  }
  if (/permission denied/i.test(text)) {
    const message = `No permission to open ${path}. On Linux, join its group, often "dialout".`;
    return new DeviceError("port-denied", message, { cause });
  }
  return new DeviceError("port-failed", `Cannot open ${path} as a serial port: ${text}`, { cause });
}

type Callback = (error: Error | null) => void;

function called(action: (done: Callback) => void): Promise<void> {
  return new Promise((resolve, reject) => action((error) => (error ? reject(error) : resolve())));
}

export async function openSerialPort(path: string, context: PortContext): Promise<BytePort> {
  const { SerialPort } = await import("serialport");
  const { baud = DEFAULT_BAUD, dtr, rts } = context.options;
  const windows = process.platform === "win32";
  // An ESP32 board resets while RTS is asserted and DTR is not, and stays in its bootloader if DTR
  // alone is asserted then. POSIX systems assert both on opening, which is safe. On Windows the
  // package asserts DTR alone, unless hupcl is off: then it asserts neither.
  const port = new SerialPort({ path, baudRate: baud, autoOpen: false, hupcl: !windows });
  await called((done) => port.open(done)).catch((error: unknown) => {
    throw openError(path, error);
  });
  port.on("data", context.onData);
  port.on("error", (error) => context.onLost(error.message));
  port.on("close", () => context.onLost("unplugged or closed"));

  const close = async (): Promise<void> => {
    if (port.isOpen) await flushed(called((done) => port.drain(done)));
    if (port.isOpen) await flushed(called((done) => port.close(done)));
  };
  if (dtr !== undefined || rts !== undefined) {
    try {
      await called((done) => port.set({ dtr: dtr ?? !windows, rts: rts ?? !windows }, done));
    } catch (cause) {
      await close();
      const message = `Cannot set DTR and RTS of ${path}: ${messageOf(cause)}`;
      throw new DeviceError("port-failed", message, { cause });
    }
  }
  return { write: (bytes) => void (port.isOpen && port.write(bytes)), close };
}
