// Frames of the serial link as a host sends them, for playing to a device without a client.
import { sealFrame } from "../../dist/link/serial/frame.js";

export const SESSION = 0x5eed1234;
export const MAX_BODY = 247;

export function hostFrame(first, second, body) {
  const frame = new Uint8Array(body.length + 8);
  frame.set([first, second], 1);
  frame.set(body, 3);
  sealFrame(frame, 0, body.length, SESSION, false);
  return frame;
}

/** The session number, then a LinkSetup that names no API and takes messages of 2048 bytes. */
export const SETUP = hostFrame(0xc2, 1, [0x34, 0x12, 0xed, 0x5e, 0, 0, 0, 8, 0, 0, 0]);

export function withLength(message) {
  const { length } = message;
  return Uint8Array.from([
    ...(length < 128 ? [length] : [0x80 | (length >> 8), length]),
    ...message,
  ]);
}

/** One message in data frames. Moves `position.seq` on. */
export function dataFrames(message, position) {
  const stream = withLength(message);
  const bytes = [];
  for (let at = 0; at < stream.length; at += MAX_BODY) {
    bytes.push(
      ...hostFrame(position.seq++ & 63, position.ack & 63, stream.subarray(at, at + MAX_BODY)),
    );
  }
  return Uint8Array.from(bytes);
}
