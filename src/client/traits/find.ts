import { ConnectedDevice } from "../device.js";
import type { CallOptions, Device, Typed } from "../types.js";

/** A device, which stands for the first place where it has a trait, or that place itself. */
export type Source<Client> = Device<unknown> | Client;

export async function find<Client>(
  source: Source<Client>,
  definition: Typed<Client>,
  options?: CallOptions,
): Promise<Client> {
  if (!(source instanceof ConnectedDevice)) return source as Client;
  return (source as unknown as Device<unknown>).trait(definition, callOnly(options));
}

/** Leaves out a helper's own options. */
export function callOnly({ timeout, signal }: CallOptions = {}): CallOptions {
  return { timeout, signal };
}
