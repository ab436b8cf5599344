// Stand-ins for a sensor and a CAN bus, so that the example needs no hardware.
import { virtualCanBus } from "wireweaver-xs/traits/can-bus";
import type { RangeOptions, RegisterDriver } from "wireweaver-xs/traits/register-access";

export const ranges: RangeOptions[] = [
  { name: "identity", start: 0x00, end: 0x02, access: "ro" },
  { name: "settings", start: 0x10, end: 0x20, access: "rw" },
  { name: "command", start: 0x20, end: 0x21, access: "wo" },
  { name: "thresholds", start: 0x40, end: 0x60, access: "rw", width: 4 },
];

const cells = new Uint32Array(0x60);
cells.set([0x57, 0x58]);

/** For a real chip: `i2cRegisters(new I2C({ data, clock, hz, address }))`. */
export const sensor: RegisterDriver = {
  read: (address) => cells[address],
  write(address, value) {
    cells[address] = value;
  },
};

/** A bus with one other node, at 500 kbit/s, which answers each frame with the next id. */
export function busWithEcho(onFrame: () => void) {
  const bus = virtualCanBus();
  const answer = { id: 0, extended: false, remote: false, length: 0, data: new Uint8Array(8) };
  const node = bus.open({
    bitRate: 500_000,
    onFrame({ id, extended, length, data }) {
      answer.id = (id + 1) & (extended ? 0x1fffffff : 0x7ff);
      answer.extended = extended;
      answer.length = length;
      answer.data.set(data);
      node.send(answer);
      onFrame();
    },
  });
  return bus;
}
