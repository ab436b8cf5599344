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
  const lines = (pending + String.fromArrayBuffer(port.read())).split("\n");
  const last = lines.length - 1;
  pending = lines[last];
  for (let index = 0; index < last; index++) {
    port.write(ArrayBuffer.fromString(answer(lines[index]) + "\n"));
  }
}

play({ onReadable });
