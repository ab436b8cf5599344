import { test } from "uvu";
import * as assert from "uvu/assert";
import { openFrame, sealFrame } from "../../dist/link/serial/frame.js";

const SESSION = 0x1234abcd;

function* spoiled(bytes) {
  for (let at = 0; at <= bytes.length; at++) {
    if (at < bytes.length) yield bytes.toSpliced(at, 1);
    for (let byte = 1; byte < 256; byte++) {
      yield bytes.toSpliced(at, 0, byte);
      if (at < bytes.length && byte !== bytes[at]) yield bytes.with(at, byte);
    }
  }
}

// A check whose key undoes the CRC's last inversion lets a frame grow by a zero unnoticed.
test("no frame of any kind passes with one byte changed, dropped or inserted", () => {
  for (const fromDevice of [false, true]) {
    for (let kind = 0; kind < 4; kind++) {
      const frame = Uint8Array.of(0, (kind << 6) | 1, 1, 7, 0, 9, 0, 0, 0, 0, 0);
      const sound = [...frame.subarray(0, sealFrame(frame, 0, 3, SESSION, fromDevice) - 1)];
      const open = (bytes) =>
        openFrame(Uint8Array.from(bytes), 0, bytes.length, SESSION, fromDevice);
      assert.is(open(sound), 3);
      assert.equal(
        [...spoiled(sound)].filter((bytes) => open(bytes) >= 0),
        [],
      );
    }
  }
});

test.run();
