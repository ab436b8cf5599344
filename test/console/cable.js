// A cable that a test can pull, plug into another device, and write boot text to.
import { once } from "node:events";
import { connect, createServer } from "node:net";

export async function cableTo(firstDevice) {
  const hosts = new Set();
  let device = firstDevice;
  const server = createServer((host) => {
    if (!device) return host.destroy();
    const { hostname, port } = new URL(device.address);
    const far = connect({ host: hostname, port, noDelay: true });
    hosts.add(host.setNoDelay());
    for (const [one, other] of [
      [host, far],
      [far, host],
    ]) {
      one
        .on("error", () => {})
        .on("close", () => other.destroy())
        .pipe(other);
    }
    host.on("close", () => hosts.delete(host));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return {
    address: `tcp://127.0.0.1:${server.address().port}`,
    /** Without a device, it stays unplugged. */
    plugInto(next) {
      device = next;
      for (const host of hosts) host.destroy();
    },
    print(text) {
      for (const host of hosts) host.write(text);
    },
  };
}

/** Gives a page a stand-in for `navigator.serial`, whose one port leads to a `tcp://` address. */
export async function offerWebSerial(page, address) {
  const { hostname, port } = new URL(address);
  const opened = [];
  let socket;
  await page.exposeFunction("openLine", (baud) => {
    opened.push(baud);
    socket = connect({ host: hostname, port, noDelay: true }).on("error", () => {});
    socket.on("data", (bytes) => {
      page.evaluate((list) => globalThis.onLineData(list), [...bytes]).catch(() => {});
    });
  });
  await page.exposeFunction("writeLine", (list) => void socket.write(Uint8Array.from(list)));
  await page.exposeFunction("closeLine", () => void socket.destroy());
  page.on("close", () => socket?.destroy());
  await page.addInitScript(() => {
    const line = {
      async open({ baudRate }) {
        line.readable = new ReadableStream({
          start(controller) {
            globalThis.onLineData = (list) => controller.enqueue(Uint8Array.from(list));
          },
        });
        line.writable = new WritableStream({ write: (bytes) => globalThis.writeLine([...bytes]) });
        await globalThis.openLine(baudRate);
      },
      async setSignals() {},
      close: () => globalThis.closeLine(),
    };
    Object.defineProperty(navigator, "serial", { value: { requestPort: async () => line } });
  });
  return opened;
}
