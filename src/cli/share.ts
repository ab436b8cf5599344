import { type Command, InvalidArgumentError } from "commander";
import { messageOf } from "../client/errors.js";
import { linksTo } from "../client/links/address.js";
import { checkName } from "../client/links/nats-address.js";
import { SharedDevice } from "../fleet/shared-device.js";
import { untilInterrupted } from "./interruption.js";
import { type Host, hostsFor, type ListenOptions } from "./share-hosts.js";
import { oneLine, print, report, styled } from "./terminal.js";
import { examples, integer, onOrOff, UsageError } from "./usage.js";

interface Named {
  name: string;
  address: string;
}

interface Options extends ListenOptions {
  device?: Named[];
  baud?: number;
  dtr?: boolean;
  rts?: boolean;
}

function addDevice(text: string, earlier: Named[] = []): Named[] {
  const [, name, address] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!address) throw new InvalidArgumentError("Expected name=address, such as lamp=/dev/ttyUSB0.");
  try {
    earlier.push({ name: checkName(name), address });
    return earlier;
  } catch (error) {
    throw new InvalidArgumentError(`${messageOf(error)}.`);
  }
}

function append(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function checkDistinct(devices: Named[]): void {
  const names = new Set<string>();
  const nameByAddress = new Map<string, string>();
  for (const { name, address } of devices) {
    const other = nameByAddress.get(address);
    if (names.has(name)) throw new UsageError(`two devices are named ${name}`);
    if (other) throw new UsageError(`${other} and ${name} have the same address`);
    names.add(name);
    nameByAddress.set(address, name);
  }
}

async function sharedDevice({ name, address }: Named, options: Options): Promise<SharedDevice> {
  const { baud, dtr, rts } = options;
  return new SharedDevice(name, await linksTo(address), {
    baud,
    dtr,
    rts,
    onNews: (news) => report(oneLine(`${name}: ${news}`)),
    onLog: (line) => report(styled("dim", oneLine(`${name}> ${line}`))),
  });
}

async function share(options: Options): Promise<void> {
  if (!options.device) throw new UsageError("name a device with --device <name>=<address>");
  checkDistinct(options.device);
  const interrupted = untilInterrupted();
  const devices = await Promise.all(options.device.map((one) => sharedDevice(one, options)));
  const hosts: Host[] = await hostsFor(devices, options);
  try {
    // Names and sockets come first, since opening a port may reset a board.
    const addresses = [];
    for (const host of hosts) addresses.push(await host.listen());
    await Promise.race([Promise.all(devices.map((device) => device.start())), interrupted]);
    for (const address of addresses) print(address);
    await interrupted;
  } finally {
    await Promise.all(hosts.map((host) => host.close()));
    await Promise.all(devices.map((device) => device.close()));
  }
}

export function define(command: Command): void {
  command
    .option("--device <name=address>", "a device to share; may be repeated", addDevice)
    .option(
      "--listen <address>",
      "ws://, wss:// or nats://host:port; may be repeated (default: ws://127.0.0.1:0)",
      append,
    )
    .option("--token-file <file>", "holds the token that WebSocket clients need; or set WWX_TOKEN")
    .option("--allow-origin <origin>", "let this web page connect without a token", append)
    .option("--tls-cert <file>", "a certificate chain in PEM, for wss://")
    .option("--tls-key <file>", "its private key in PEM")
    .option("--baud <rate>", "of serial ports (default: 115200)", integer(1, 2 ** 31 - 1))
    .option("--dtr <on|off>", "the level of a serial port's DTR line", onOrOff)
    .option("--rts <on|off>", "the level of a serial port's RTS line", onOrOff)
    .action(share);
  examples(command, [
    "wwx share --device rig=/dev/ttyUSB0 --listen ws://127.0.0.1:7700",
    "wwx share --device line1/lamp=/dev/ttyUSB0 --listen nats://broker:4222",
  ]);
}
