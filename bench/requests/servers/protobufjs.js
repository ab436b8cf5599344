// protobufjs's static code, with a length before each message and no checksum.
import "./text-decoder.js";
import { Reply, Request } from "bench:api";
import protobuf from "protobufjs/minimal.js";
import { handlers } from "./handlers.js";
import { play, port } from "./play.js";

function onReadable() {
  const reader = protobuf.Reader.create(new Uint8Array(port.read()));
  while (reader.pos < reader.len) {
    const request = Request.decodeDelimited(reader);
    const { id, method } = request;
    port.write(Reply.encodeDelimited({ id, result: handlers[method](request[method]) }).finish());
  }
}

play({ onReadable });
