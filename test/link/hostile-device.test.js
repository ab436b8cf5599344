// Frames with a sound check and any content, as from firmware gone wrong.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { sealFrame } from "../../dist/link/serial/frame.js";
import { DeviceError } from "../../dist/client/index.js";
import { failure, Lab, onBoard, using } from "../client/support/lab.js";
import { Random } from "../support/random.js";

const SESSION = 3 << 6;
const INFO = 1;

function frame(session, header, body) {
  const bytes = Uint8Array.of(0, 0, ...header, ...body, 0, 0, 0, 0, 0);
  sealFrame(bytes, 1, body.length, session, true);
  return bytes;
}

/** Calls `onHello` with the session number in each Hello, and its four bytes. */
function spy(board, onHello) {
  board.toDevice = (bytes) => {
    const plain = bytes.slice(1);
    for (let at = 0, step; (step = plain[at]); at += step) plain[at] = 0;
    if (plain[1] === SESSION)
      onHello(new DataView(plain.buffer).getInt32(3, true), plain.slice(3, 7));
    return bytes;
  };
}

test(
  "a handshake that is malformed, or of a later link, is refused",
  onBoard(async (board) => {
    const cases = [
      [2, [128, 0, 0, 1], "incompatible", /newer serial link/],
      [1, [128], "bad-reply", /malformed/],
      [1, [0, 0, 0, 1], "bad-reply", /malformed/],
      [1, [128, 0, 0, 1, 1, 2, 3], "bad-reply", /malformed/],
    ];
    for (const [version, rest, code, pattern] of cases) {
      spy(board, (_, number) =>
        board.print(frame(0, [SESSION | INFO, version], [...number, ...rest])),
      );
      await failure(board.connect(Lab), code, pattern);
    }
  }, null),
);

test(
  "random frames end every call one way or another, and a reset mends all",
  onBoard((board) => {
    const random = new Random(1);
    let session;
    spy(board, (number) => (session = number));
    return using(board.connect(Lab, { timeout: 200 }), async (device) => {
      const failures = [];
      for (let round = 0; round < 3000; round++) {
        device.api.dispense().catch((error) => failures.push(error));
        const body = random.several(0, random.pick([1, 8, 247]), () =>
          random.below(random.pick([4, 256])),
        );
        board.print(frame(session, [random.below(256), random.below(256)], body));
        if (round % 100 === 0) board.boot();
        await board.clock.sleep(20);
      }
      await board.clock.sleep(1000);
      board.boot();
      await board.clock.sleep(3000);
      assert.is(await device.api.dispense(), 1);
      assert.ok(failures.length > 0 && failures.every((error) => error instanceof DeviceError));
    });
  }),
);

test.run();
