/** For commands that take either a schema or a device that describes itself. */
import { statSync } from "node:fs";
import { loadSchema } from "../schema/load.js";
import type { Api } from "../schema/model.js";
import { type DeviceOptions, withDevice } from "./device.js";

export const SCHEMA_OR_ADDRESS = "a schema, or the address of a device with introspection";

function isAddress(source: string): boolean {
  if (/^([a-z]+:\/\/|usb:|COM\d+$|\\\\\.\\)/i.test(source)) return true;
  const stats = statSync(source, { throwIfNoEntry: false });
  return stats ? stats.isCharacterDevice() : source.startsWith("/dev/");
}

export async function apiOf(source: string, options: DeviceOptions): Promise<Api> {
  if (isAddress(source)) return withDevice(source, options, async (_device, api) => api);
  return (await loadSchema(source, { root: options.root, include: options.include })).api;
}
