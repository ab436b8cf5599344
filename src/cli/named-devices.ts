/** `--device <name>=<address>`, for the commands that serve several devices. */
import { repeated, UsageError } from "./usage.js";

export interface NamedDevice {
  name: string;
  address: string;
}

/** Makes the option's parser. `checkName` throws for a name that the command cannot serve. */
export function namedDevices(
  checkName: (name: string) => string,
): (text: string, earlier?: NamedDevice[]) => NamedDevice[] {
  return repeated((text) => {
    const [, name, address] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!address) throw new Error("expected name=address, such as lamp=/dev/ttyUSB0");
    return { name: checkName(name), address };
  });
}

/** Two connections to one port would take it from each other without end. */
export function checkAddressesDiffer(devices: readonly NamedDevice[]): void {
  const nameByAddress = new Map<string, string>();
  for (const { name, address } of devices) {
    const other = nameByAddress.get(address);
    if (other) throw new UsageError(`${other} and ${name} have the same address`);
    nameByAddress.set(address, name);
  }
}

export function checkNamesDiffer(devices: readonly NamedDevice[]): void {
  const names = new Set<string>();
  for (const { name } of devices) {
    if (names.has(name)) throw new UsageError(`two devices are named ${name}`);
    names.add(name);
  }
}
