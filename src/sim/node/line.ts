// The far end of the serial port, for devices that do not open it themselves.
import { spawn } from "node:child_process";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";

// A UART sends whether or not anybody reads.
const MAX_UNREAD_BYTES = 1 << 16;

/** Ends the process once all that it has printed is out. */
export function end(status: number): void {
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
}

/**
 * Opens `terminal <bridge program>` or `tcp <host> <port>` and announces the address. Returns a
 * function that sends bytes, and tells whether anybody was there to take them.
 */
export function openLine(
  [kind, ...details]: readonly string[],
  onBytes: (bytes: Uint8Array) => void,
): (bytes: Uint8Array) => boolean {
  let peer: Duplex | undefined;

  // There is one cable, so the latest client takes it over.
  function plugIn(stream: Duplex): void {
    peer?.destroy();
    peer = stream.on("data", onBytes).on("error", () => {});
  }

  if (kind === "terminal") {
    const bridge = spawn(details[0], { stdio: ["ignore", "pipe", "inherit", "pipe"] });
    createInterface(bridge.stdout!).on("line", (line) => process.stdout.write(`${line}\n`));
    bridge.on("exit", () => end(1));
    plugIn(bridge.stdio[3] as Duplex);
  } else if (kind === "tcp") {
    const [host, port] = details;
    const server = createServer({ noDelay: true }, plugIn).listen(Number(port), host, () => {
      process.stdout.write(`${JSON.stringify({ port: (server.address() as AddressInfo).port })}\n`);
    });
    server.on("error", (error) => {
      process.stderr.write(`Cannot listen on port ${port} of ${host}: ${error.message}\n`);
      end(1);
    });
  }

  return (bytes) => {
    if (!peer?.writable || peer.writableLength > MAX_UNREAD_BYTES) return false;
    peer.write(bytes);
    return true;
  };
}
