// What firmware authors write by hand, written well. It has no checksum and no acknowledgements.
import { decodeBase64 } from "wireweaver-xs/native";
import { handlers } from "./handlers.js";
import { play, port } from "./play.js";

const methods = {
  ...handlers,
  upload: (text) => handlers.upload(new Uint8Array(decodeBase64(text))),
};
let pending = "";

function answer(line) {
  let id = null;
  try {
    const request = JSON.parse(line);
    id = request.id;
    return JSON.stringify({ id, result: methods[request.method].apply(methods, request.params) });
  } catch (error) {
    return JSON.stringify({ id, error: error.message });
  }
}

function onReadable() {
  const chunk = String.fromArrayBuffer(port.read());
  const text = pending ? pending + chunk : chunk;
  let start = 0;
  for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
    port.write(ArrayBuffer.fromString(answer(text.slice(start, end)) + "\n"));
  }
  pending = text.slice(start);
}

play({ onReadable });
