// Plays requests to a server on XS, and reports their cost.
import { portOutput, portPlay, portRead, portWrite } from "wireweaver-xs/native";
import { data, exit, measure, report } from "wireweaver-xs/sim";
import { fromHex, toHex } from "../../../test/support/portable.js";
import { totalSoFar } from "./handlers.js";

const PORT_BYTES = 2048;

export const port = { read: portRead, write: portWrite, close() {}, receiveCapacity: PORT_BYTES };

export function play({ onReadable, onWritable = () => {} }) {
  const requests = data.requests.map(fromHex);
  const exchange = (request) => {
    portOutput();
    onWritable(PORT_BYTES);
    portOutput();
    portPlay([request], 1, onReadable, onWritable);
    return toHex(new Uint8Array(portOutput()));
  };
  data.handshake.map(fromHex).forEach(exchange);
  requests.forEach(exchange);
  onWritable(PORT_BYTES);

  const rounds = [];
  const before = totalSoFar();
  while (rounds.length < data.rounds) {
    rounds.push(measure(() => portPlay(requests, data.count, onReadable, onWritable)));
  }
  const total = totalSoFar() - before;
  report({ rounds, total, replies: requests.map(exchange) });
  exit();
}
