/** The options, and the connection, of every command that talks to a device. */
import type { Command } from "commander";
import { connect } from "../client/index.js";
import { modelOf } from "../client/inspect.js";
import type { CallOptions, ConnectOptions, Device } from "../client/types.js";
import { compileApi } from "../compiler/tables.js";
import { loadSchema } from "../schema/load.js";
import type { Api } from "../schema/model.js";
import { interruption } from "./interruption.js";
import { oneLine, report, styled } from "./terminal.js";
import { Tracer } from "./trace.js";
import { duration, INCLUDE_OPTION, type LineOptions, lineOptions, ROOT_OPTION } from "./usage.js";

export interface DeviceOptions extends LineOptions {
  schema?: string;
  root?: string;
  include?: string[];
  timeout?: number;
  trace?: boolean;
  json?: boolean;
  /** No flag: a command that runs until it is stopped turns it on. */
  reconnect?: boolean;
}

/** A short --timeout is meant for the call, and must leave time for the handshake. */
const LEAST_CONNECT_TIMEOUT_MS = 2000;

export function deviceOptions(command: Command): Command {
  command
    .option("--schema <schema>", "the device's schema, if it has no introspection")
    .option(...ROOT_OPTION)
    .option(...INCLUDE_OPTION);
  return lineOptions(command)
    .option("--timeout <time>", "how long to wait for an answer: 500 (ms), 30s, none", duration)
    .option("--trace", "show each frame and message, decoded, on stderr")
    .option("--json", "print machine-readable JSON");
}

export function connectOptions(options: DeviceOptions, tracer = new Tracer()): ConnectOptions {
  const { baud, dtr, rts, timeout, reconnect = false } = options;
  const connectTimeout = timeout && Math.max(timeout, LEAST_CONNECT_TIMEOUT_MS);
  return {
    baud,
    dtr,
    rts,
    reconnect,
    connectTimeout,
    signal: interruption(),
    onLog: (line) => report(styled("dim", `device: ${oneLine(line)}`)),
    onTrace: options.trace ? (record) => tracer.show(record) : undefined,
  };
}

/** Gives up a call on Ctrl-C or after --timeout. */
export function callOptions({ timeout }: DeviceOptions): CallOptions {
  return { timeout, signal: interruption() };
}

/**
 * Connects, runs the action that `plan` makes from the API, and closes. With --schema the plan
 * comes first, so that a mistake in it does not even open the port, which may reset a board.
 */
export async function withPlan<Value>(
  address: string,
  options: DeviceOptions,
  plan: (api: Api) => (device: Device) => Promise<Value>,
): Promise<Value> {
  const { schema, root, include } = options;
  const api = schema === undefined ? undefined : (await loadSchema(schema, { root, include })).api;
  const action = api && plan(api);
  const definition = api && compileApi(api).definition;
  const tracer = new Tracer();
  const settings = connectOptions(options, tracer);
  const connecting = definition
    ? connect(address, definition, settings)
    : connect(address, settings);
  const device = (await connecting) as Device;
  try {
    tracer.api = api ?? (await modelOf(device));
    return await (action ?? plan(tracer.api))(device);
  } finally {
    await device.close();
  }
}

/** Connects, runs `action`, and closes. The API is that of --schema, else the device's own. */
export function withDevice<Value>(
  address: string,
  options: DeviceOptions,
  action: (device: Device, api: Api) => Promise<Value>,
): Promise<Value> {
  return withPlan(address, options, (api) => (device) => action(device, api));
}
