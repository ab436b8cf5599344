// The firmware of the device suite. Tests see and steer it through its API alone.
import Timer from "timer";
import { array, deferred, serve } from "wireweaver-xs/device";
import { Suite } from "./generated/suite.js";

const wait = (ms) => new Promise((resolve) => Timer.set(resolve, ms));
const soon = (value) => wait(5).then(() => value);
const TOO_HIGH = Object.freeze({ ok: false, error: "TooHigh" });

function misbehave(how) {
  if (how === "Throw") throw new Error("on purpose");
  if (how === "ThrowNothing") throw undefined;
  if (how === "Reject") return Promise.reject(new Error("later"));
  if (how === "Misfit") return "text";
  if (how === "TooLong") return new Uint8Array(600);
  return {
    get length() {
      throw new Error("in a getter");
    },
  };
}

export function start(transport, options) {
  const journal = [];
  const note = (line) => void (journal.length < 40 && journal.push(line));
  const summary = { isRig: false, bytes: 0, sum: 0 };
  const gains = new Uint8Array(3);
  const held = { requests: new Float64Array(16), tags: new Uint8Array(16), count: 0 };
  let answer = new Uint8Array();
  let level = 0;
  let limited = 0;
  let total = 0;
  let produced = 0;
  let wanted = 0;

  function pump() {
    while (produced < wanted && server.api.samples.send(produced)) produced++;
  }

  function hold(tag, request) {
    held.requests[held.count] = request;
    held.tags[held.count++] = tag;
  }

  function release(size) {
    if (answer.length !== size) answer = new Uint8Array(size);
    let accepted = 0;
    for (let index = 0; index < held.count; index++) {
      accepted += server.api.hold.reply(held.requests[index], answer.fill(held.tags[index]));
      accepted += server.api.hold.reply(held.requests[index], answer);
    }
    held.count = 0;
    return accepted;
  }

  const handlers = {
    ping() {},
    add: (a, b) => a + b,
    scale: (x) => x * 2,
    echo: (value) => value,
    echoBytes: (data) => data,
    describe(name, numbers) {
      summary.isRig = name.equals("rig");
      summary.bytes = name.length;
      summary.sum = 0;
      for (let index = 0; index < numbers.length; index++) summary.sum += numbers.at(index);
      return summary;
    },
    echoTree: (tree) => tree,
    echoWide: (a, b) => [a, b],
    misbehave,
    async slowEcho(text, ms) {
      await wait(ms);
      note(`slow ${text.toString()}`);
      return text;
    },
    hang: () => new Promise(() => {}),
    hold: deferred(hold, (request) =>
      note(`cancelled ${held.tags[held.requests.indexOf(request)]}`),
    ),
    release,
    after: deferred(async (ms, fails) => {
      await wait(ms);
      if (fails) throw new Error("gave up");
      return ms;
    }),
    journal: () => journal.splice(0),
    produce(count) {
      produced = 0;
      wanted = count;
      pump();
    },
    sweep(to) {
      while (level < to) {
        level++;
        server.api.level.changed();
      }
    },
    total: () => total,
    level: { get: () => level, set: (value) => void (level = value) },
    limited: {
      get: () => limited,
      set: (value) => (value > 100 ? TOO_HIGH : void (limited = value)),
    },
    name: { get: () => "süite" },
    secret: { set: (value) => void (total = value) },
    maxLevel: 1000,
    samples: {
      onWritable: pump,
      onClose: () => note("samples closed"),
      onSideband: (command) =>
        command.tag === "User" ? { tag: "User", value: command.value + 1 } : undefined,
    },
    upload(data) {
      for (let index = 0; index < data.length; index++) total += data.at(index);
    },
    inner: {
      mine: 42,
      own() {
        return this.mine;
      },
    },
    banks: array([1, 2, 5], {
      pins: array((bank) => bank + 1, {
        locate(offset, bank, pin) {
          server.api.banks.pins.edges.send(offset > 0, bank, pin);
          return offset + bank * 10 + pin;
        },
      }),
      number: (bank) => bank,
      settle: deferred((request, bank) => {
        if (bank % 2 === 0) server.api.banks.settle.reply(request, bank);
        else return soon(bank);
      }),
    }),
    gains: array(3, {
      get: (index) => gains[index],
      set: (value, index) => void (gains[index] = value),
    }),
  };

  const server = serve(Suite, transport, handlers, { deferredCalls: 4, onError() {}, ...options });
  return server;
}
