// Plays requests to the suite's firmware from within XS, through a host that allocates nothing.
import { serial } from "wireweaver-xs/serial";
import { data, exit, liveHeap, measure, report } from "wireweaver-xs/sim";
import { openFrame, sealFrame } from "../../dist/link/serial/frame.js";
import { MAX_BODY, SESSION, SETUP, withLength } from "../support/frames.js";
import { fromHex } from "../support/portable.js";
import { start } from "./firmware/handlers.js";

const ROOM = 4096;
const outgoing = new Uint8Array(256);
const incoming = new Uint8Array(256);
const host = { seq: 0, ack: 0, readAt: 0, end: 0, gathered: 0, events: 0, errors: 0 };
const message = { left: 0, position: 0, isLong: false };
let callbacks;

function countEventByte(byte) {
  if (message.isLong) {
    message.left += byte;
    message.isLong = false;
  } else if (message.left === 0) {
    message.isLong = byte >= 0x80;
    message.left = message.isLong ? (byte & 0x7f) << 8 : byte;
    message.position = 0;
  } else {
    if (message.position++ === 2) host[byte & 0x80 ? "events" : "errors"]++;
    message.left--;
  }
}

function takeFrame() {
  const length = openFrame(incoming, 0, host.gathered, SESSION, true);
  host.gathered = 0;
  if (length < 0) throw new Error("the device sent a damaged frame");
  if (length === 0 || incoming[1] !== host.ack) return;
  host.ack = (host.ack + 1) & 63;
  for (let at = 3; at < 3 + length; at++) countEventByte(incoming[at]);
}

class Port {
  constructor(options) {
    callbacks = options;
  }

  read(buffer) {
    let count = 0;
    while (count < buffer.length && host.readAt < host.end)
      buffer[count++] = outgoing[host.readAt++];
    return count;
  }

  write(bytes) {
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] !== 0) incoming[host.gathered++] = bytes[at];
      else if (host.gathered > 0) takeFrame();
    }
  }
}

function deliver(end) {
  host.readAt = 0;
  host.end = end;
  callbacks.onWritable(ROOM);
  callbacks.onReadable(end);
}

function send(stream) {
  for (let at = 0; at < stream.length; at += MAX_BODY) {
    const length = Math.min(MAX_BODY, stream.length - at);
    outgoing[1] = host.seq;
    outgoing[2] = host.ack;
    for (let index = 0; index < length; index++) outgoing[3 + index] = stream[at + index];
    host.seq = (host.seq + 1) & 63;
    deliver(sealFrame(outgoing, 0, length, SESSION, false));
  }
}

function play(streams, count) {
  for (let sent = 0; sent < count; sent++) send(streams[sent % streams.length]);
}

const streamsOf = (requests) => requests.map((hex) => withLength(fromHex(hex)));

start(serial({ io: Port }));
outgoing.set(SETUP);
deliver(SETUP.length);
streamsOf(data.setup).forEach(send);

for (const { requests, count } of data.workloads) {
  const streams = streamsOf(requests);
  const work = () => play(streams, count);
  const result = { before: { slots: 0, chunkBytes: 0 }, after: undefined, used: undefined };
  play(streams, 3 * streams.length);
  host.events = host.errors = 0;
  if (data.collects) {
    // The first look at the heap allocates what the second one then finds.
    Object.assign(result.before, liveHeap());
    Object.assign(result.before, liveHeap());
    work();
    result.after = liveHeap();
  } else result.used = measure(work);
  report({ ...result, events: host.events, errors: host.errors });
}
exit();
