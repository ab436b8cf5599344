// A bulk transfer to a sink in virtual time, so that the figure is the same on every machine.
import { Lab, labFirmware } from "../../client/support/lab.js";
import { Board } from "./board.js";
import { Noise } from "./faults.js";

/** The payload's share of the line rate, from the first write until the flush is answered. */
export function shareOfLineRate({ line, itemBytes, totalBytes, faultInterval, seed = 1 }) {
  const options = { maxMessage: Math.max(512, itemBytes + 16) };
  const board = new Board({ ...labFirmware, options }, line);
  let received = 0;
  board.state.onBlock = (block) => void (received += block.length);

  async function transfer() {
    const device = await board.connect(Lab);
    if (faultInterval) {
      const [down, up] = [0, 1].map(
        (side) => new Noise(2 * seed + side, faultInterval, { singleBytes: true }),
      );
      board.toDevice = (bytes) => down.spoil(bytes);
      board.toHost = (bytes) => up.spoil(bytes);
    }
    const item = Uint8Array.from({ length: itemBytes }, (_, index) => index);
    const start = board.clock.now();
    for (let sent = 0; sent < totalBytes; sent += itemBytes) await device.api.blocks.write(item);
    await device.api.blocks.flush();
    const seconds = (board.clock.now() - start) / 1000;
    await device.close();
    if (received < totalBytes) throw new Error(`Only ${received} bytes arrived`);
    return received / seconds / (board.line.baud / 10);
  }

  return board.clock.run(transfer());
}
