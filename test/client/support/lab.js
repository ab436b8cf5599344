// A device with a resource of every kind, and helpers for tests that run in virtual time.
import * as assert from "uvu/assert";
import { DeviceError } from "../../../dist/client/index.js";
import { compileApi } from "../../../dist/compiler/tables.js";
import { array, deferred, ok } from "../../../dist/device/index.js";
import { readRust } from "../../../dist/schema/rust/read.js";
import { Board } from "../../link/support/board.js";

export function define(text, { version = [0, 1, 0], introspection, root } = {}) {
  const api = readRust(text, "schema.rs", root);
  const [major, minor, patch] = version;
  api.crate.version = { major, minor, patch };
  return compileApi(api, { introspection }).definition;
}

export const LAB_SCHEMA = `
  #[ww_api_root]
  trait Lab {
    fn led_on();
    fn set_brightness(value: f32);
    fn dispense() -> u32;
    fn echo(data: Vec<u8>) -> Vec<u8>;
    fn hold(ticket: u32) -> u32;
    fn slow(delay: u32) -> u32;
    fn fail(message: String);
    fn aim(target: Point, speed: u8);
    property!(rw speed: u16);
    property!(rw level: u8, Refusal);
    property!(wo key: u8);
    const SERIAL: u32;
    stream!(samples: u32);
    sink!(blocks: [u8]);
    property!(rw gains[]: u8);
    ww_impl!(banks[]: Bank);
  }
  #[ww_trait]
  trait Bank {
    fn select(code: u8) -> u32;
    property!(rw bias: i8);
    ww_impl!(pins[]: Pin);
    sink!(feed: u8);
  }
  #[ww_trait]
  trait Pin {
    fn place() -> (u32, u32);
    stream!(edges: bool);
  }
  #[derive_shrink_wrap]
  struct Point { x: i16, y: i16 }
  #[derive_shrink_wrap]
  #[ww_repr(u2)]
  enum Refusal { TooHigh, Locked }
`;

export const Lab = define(LAB_SCHEMA);

/** What the handlers see and do is in `board.state`, which a reset starts afresh. */
function labHandlers(board) {
  const state = { total: 0, speed: 7, level: 1, gains: [10, 11, 12], biases: {}, log: [] };
  Object.assign(state, { held: new Map(), cancelled: [], blocks: [], fed: [] });
  board.state = state;
  const note = (entry) => () => void state.log.push(entry);
  return {
    ledOn: note("ledOn"),
    setBrightness: (value) => void state.log.push(value),
    dispense: () => ++state.total,
    echo: (data) => data,
    hold: deferred(
      (ticket, request) => void state.held.set(ticket, request),
      (request) => {
        const [ticket] = [...state.held].find(([, id]) => id === request);
        state.held.delete(ticket);
        state.cancelled.push(ticket);
      },
    ),
    slow: (delay) => new Promise((resolve) => board.after(delay, () => resolve(delay))),
    fail(message) {
      throw new Error(message.toString());
    },
    aim: ({ x, y }, speed) => void state.log.push([x, y, speed]),
    speed: { get: () => state.speed, set: (value) => void (state.speed = value) },
    level: {
      get: () => state.level,
      set(value) {
        if (value > 9) return { ok: false, error: "TooHigh" };
        state.level = value;
        return ok;
      },
    },
    key: { set: (value) => void (state.key = value) },
    serial: 4711,
    samples: {
      onOpen: note("open"),
      onClose: note("close"),
      onWritable: () => state.produce?.(),
      onSideband: ({ tag, value }) => (tag === "User" ? { tag, value: value + 1 } : undefined),
    },
    blocks: {
      onOpen: note("open blocks"),
      onClose: note("close blocks"),
      write(data) {
        const block = data.slice();
        if (state.onBlock) return state.onBlock(block);
        state.blocks.push(block);
      },
    },
    gains: array(3, {
      get: (index) => state.gains[index],
      set: (value, index) => void (state.gains[index] = value),
    }),
    banks: array([1, 40], {
      select: (code, bank) => bank * 1000 + code,
      bias: {
        get: (bank) => state.biases[bank] ?? 0,
        set: (value, bank) => void (state.biases[bank] = value),
      },
      pins: array((bank) => ({ start: bank, end: bank + 2 }), {
        place: (bank, pin) => [bank, pin],
      }),
      feed: (value, bank) => void state.fed.push([bank, value]),
    }),
  };
}

export const labFirmware = { definition: Lab, handlers: labHandlers };

/** Runs `body` with a device, and closes it. */
export async function using(connecting, body) {
  const device = await connecting;
  try {
    await body(device);
  } finally {
    await device.close();
  }
}

/** Makes a test of `body`, which gets a board and runs in its time. */
export function onBoard(body, firmware = labFirmware, line = {}) {
  return () => {
    const board = new Board(firmware, line);
    return board.clock.run(body(board));
  };
}

/** As `onBoard`, and connects first. */
export function withLab(body, { line, firmware, ...options } = {}) {
  const run = (board) =>
    using(board.connect(Lab, options), (device) =>
      body({ board, device, api: device.api, clock: board.clock }),
    );
  return onBoard(run, { ...labFirmware, ...firmware }, line);
}

/** Checks that a promise rejects with this code, and returns the error. */
export async function failure(promise, code, pattern) {
  const error = await promise.then(
    (value) => assert.unreachable(`expected "${code}", got ${String(value)}`),
    (reason) => reason,
  );
  if (!(error instanceof DeviceError)) throw error;
  assert.is(error.code, code, error.message);
  if (pattern) assert.match(error.message, pattern, error.message);
  return error;
}

export function nextEvent(device, name) {
  return new Promise((resolve) => device.on(name, resolve));
}
