// Paths that start at a crate's name or gid, byte by byte, against XS.
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { withWire } from "../device/suite/connections.js";
import { fromHex, toHex } from "../support/portable.js";
import { startDevice } from "../support/xs.js";
import { fixture } from "./support.js";

const [BAD_PATH, BAD_INDEX] = [1, 2];
const [PLACE, GLOW, DIMMER] = [0, 1, 2];
const PORCH = 2;
const LAMP_NAMES = { full: { name: "lamp" }, compact: { gid: 600 } };

const call = (trait, path) => ({ kind: "Call", trait, path, payload: new Uint8Array() });

async function resultOf(wire, request) {
  const event = await wire.ask(request);
  return event.kind === "Error" ? event.error : toHex(event.payload);
}

for (const engine of ["xs", "xs-js"]) {
  const test = suite(engine);
  test.before(async (context) => {
    context.device = await startDevice(fixture("house"), { engine });
    context.address = context.device.address;
  });
  test.after((context) => context.device?.stop());

  test(
    "both forms are read from bytes worked out by hand",
    withWire(async (wire) => {
      // Kind 2, "lamp", 1.2.3, no flags, path [0], Call; then the counts 0 and 1, and the size 4.
      assert.is(await resultOf(wire, "0100 20 6c616d70 1230 0000 14"), "0b");
      // Kind 1, 600 as the octal digits 0 3 1 1, 1.2.3, path [0], Call; then the counts 0 and 1.
      assert.is(await resultOf(wire, "0100 18b9 1123 0001"), "0b");
    }),
  );

  for (const [form, lamp] of Object.entries(LAMP_NAMES)) {
    const trait = { ...lamp, version: [1, 2, 3] };

    test(
      `a ${form} version leads to the mount nearest the root, if it is compatible`,
      withWire(async (wire) => {
        const placeAt = (version) => resultOf(wire, call({ ...lamp, version }, [PLACE]));
        assert.equal([await placeAt([1, 0, 0]), await placeAt([1, 9, 9])], ["0b", "0b"]);
        assert.equal([await placeAt([2, 2, 3]), await placeAt([0, 2, 3])], [BAD_PATH, BAD_PATH]);
      }),
    );

    test(
      `after a ${form} version the path goes on through arrays`,
      withWire(async (wire) => {
        assert.is(await resultOf(wire, call(trait, [DIMMER, 1, 0])), "15");
        assert.is(await resultOf(wire, call(trait, [DIMMER, 2, 0])), BAD_INDEX);
        assert.is(await resultOf(wire, call(trait, [9])), BAD_PATH);
      }),
    );

    test(
      `a subscription by ${form} version has events with the absolute path`,
      withWire(async (wire) => {
        const glow = { trait, path: [GLOW] };
        assert.is(
          (await wire.ask({ ...glow, kind: "Write", payload: fromHex("2a") })).kind,
          "Written",
        );
        const events = [await wire.ask({ ...glow, kind: "Subscribe" }), await wire.next()];
        assert.equal(
          events.map(({ kind, path }) => [kind, path]),
          [
            ["Subscribed", [PORCH, GLOW]],
            ["StreamData", [PORCH, GLOW]],
          ],
        );
        assert.is(toHex(events[1].payload), "2a");
      }),
    );
  }

  test(
    "the root is reached by the API's name, where a minor version counts below 1.0",
    withWire(async (wire) => {
      const numberAt = (version) => resultOf(wire, call({ name: "house", version }, [3]));
      assert.equal([await numberAt([0, 4, 7]), await numberAt([0, 5, 0])], ["07", BAD_PATH]);
    }),
  );

  test(
    "other names and gids lead nowhere, nor does a trait that is only in an array",
    withWire(async (wire) => {
      const names = [{ name: "lam" }, { name: "lamps" }, { name: "" }, { gid: 0 }, { gid: 601 }];
      for (const named of names) {
        assert.is(await resultOf(wire, call({ ...named, version: [1, 2, 3] }, [0])), BAD_PATH);
      }
      const board = { name: "ww_board_info", version: [0, 1, 0] };
      assert.is(await resultOf(wire, { kind: "Read", trait: board, path: [0] }), BAD_PATH);
    }),
  );

  test.run();
}
