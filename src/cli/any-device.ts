import { connect } from "../client/index.js";
import type { Device } from "../client/types.js";
import { connectOptions, type DeviceOptions, withDevice } from "./device.js";

/** For a command that needs one trait alone, which is found even without introspection. */
export async function withAnyDevice<Value>(
  address: string,
  options: DeviceOptions,
  action: (device: Device) => Promise<Value>,
): Promise<Value> {
  if (options.schema !== undefined) return withDevice(address, options, action);
  const device = await connect(address, connectOptions(options));
  try {
    return await action(device);
  } finally {
    await device.close();
  }
}
