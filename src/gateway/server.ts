/** The gRPC server: its services, and the one way by which every call reaches its handler. */
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { type DescMethod, type DescService, ScalarType } from "@bufbuild/protobuf";
import { type sendUnaryData, Server, ServerCredentials } from "@grpc/grpc-js";
import { Call, type Response, type Surface } from "./call.js";
import type { Devices } from "./devices.js";
import { Listener } from "./listener.js";
import { OpenCalls } from "./open-calls.js";
import type { State } from "./state.js";
import { asStatus, Code, StatusError } from "./status.js";

export const DEVICE_METADATA = "wwx-device";
const GRACE_MS = 2000;
const FAREWELL_MS = 1000;

export const SERVER_OPTIONS = {
  "grpc.enable_channelz": 0,
  "grpc.max_concurrent_streams": 1024,
  // A client that vanishes must not keep a device's few calls for ever.
  "grpc.keepalive_time_ms": 60_000,
};

/**
 * Calls wait for devices, so V8 takes some of their objects for long-lived and makes them among the
 * old ones. From there these keep all of an ended call alive until the next full collection.
 */
export function tuneCollector(): void {
  setFlagsFromString("--no-allocation-site-pretenuring");
}

const KINDS = {
  unary: "unary",
  server_streaming: "serverStream",
  client_streaming: "clientStream",
  bidi_streaming: "bidi",
};

/** Returns the response, or, for a stream of them, settles when it has sent all. */
export type Handler = (call: Call) => Response | void | Promise<Response | void>;

/** Refuses a call by throwing a StatusError. What it returns becomes `call.caller`. */
export type Guard = (call: Call) => unknown;

export interface ServiceOptions {
  /** Finds `call.target`. The default goes by metadata, a lone device, then the field `name`. */
  target?(call: Call): string | undefined | Promise<string | undefined>;
}

/** For a service of the gateway itself. */
export const NO_TARGET: ServiceOptions = { target: () => undefined };

/** The request's field `name`, or that of the first request in a stream. */
export async function requestedName(call: Call): Promise<string | undefined> {
  const field = call.method.input.field.name;
  if (field?.fieldKind !== "scalar" || field.scalar !== ScalarType.STRING) return undefined;
  await call.peek();
  const request = call.request<Record<string, { case?: string; value?: string } & string>>();
  if (!field.oneof) return request.name || undefined;
  const chosen = request[field.oneof.localName];
  return chosen.case === "name" ? chosen.value : undefined;
}

export class Gateway {
  /** By full name. */
  readonly services = new Map<string, DescService>();
  readonly listener: Listener;
  /** Sees every call, with its target found, before its handler does. */
  guard: Guard | undefined;
  /** May give a call that the guard has admitted another handler than its service's. */
  divert: ((call: Call) => Handler | undefined) | undefined;
  readonly #server = new Server(SERVER_OPTIONS);
  readonly #calls = new OpenCalls();
  readonly #closers: (() => unknown)[] = [];
  #onIdle: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    readonly devices: Devices,
    readonly state: State,
    readonly log: (line: string) => void,
  ) {
    tuneCollector();
    const injector = this.#server.createConnectionInjector(ServerCredentials.createInsecure());
    this.listener = new Listener(["h2"], (socket) => injector.injectConnection(socket));
  }

  /**
   * Serves a service, also through reflection, in place of any earlier one of its name. Handlers go
   * by the method's name as in the .proto file; a method without one is UNIMPLEMENTED.
   */
  addService(
    service: DescService,
    handlers: Record<string, Handler> | Handler,
    { target = (call) => this.#targetOf(call) }: ServiceOptions = {},
  ): void {
    this.services.set(service.typeName, service);
    const same = (bytes: Buffer): Buffer => bytes;
    for (const method of service.methods) {
      const path = `/${service.typeName}/${method.name}`;
      const missing = (): never => {
        throw new StatusError(Code.UNIMPLEMENTED, `${path} is not implemented`);
      };
      const byName = new Map(Object.entries(handlers));
      const handler =
        typeof handlers === "function" ? handlers : (byName.get(method.name) ?? missing);
      const serve = (surface: Surface, answer?: sendUnaryData<Buffer>): void =>
        void this.#serve(this.#begin(method, surface, answer), target, handler);
      this.#server.unregister(path);
      this.#server.register(path, serve as never, same, same, KINDS[method.methodKind]);
    }
  }

  /** Adds something to do when the gateway closes. */
  onClose(closer: () => unknown): void {
    this.#closers.push(closer);
  }

  /** Takes no more calls, gives those with one response a moment, and ends the rest. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  #begin(method: DescMethod, surface: Surface, answer?: sendUnaryData<Buffer>): Call {
    const client = this.listener.clientAt(surface.getPeer());
    const call = new Call(method, client, surface, answer, () => this.#forget(place));
    const place = this.#calls.add(call);
    return call;
  }

  #forget(place: number): void {
    this.#calls.remove(place);
    if (this.#calls.size === 0) this.#onIdle?.();
  }

  async #serve(
    call: Call,
    target: NonNullable<ServiceOptions["target"]>,
    handler: Handler,
  ): Promise<void> {
    try {
      const named = target(call);
      call.target = named instanceof Promise ? await named : named;
      if (this.guard) call.caller = await this.guard(call);
      if (!call.ended) call.finish(await (this.divert?.(call) ?? handler)(call));
    } catch (error) {
      const status = asStatus(error);
      if (!status && !call.ended) this.log(`${call.path} failed: ${(error as Error)?.stack}`);
      call.fail(status ?? new StatusError(Code.INTERNAL, "the gateway failed; see its log"));
    }
  }

  #targetOf(call: Call): string | undefined | Promise<string | undefined> {
    const [named] = call.metadata.get(DEVICE_METADATA);
    return named?.toString() ?? this.devices.lone?.name ?? requestedName(call);
  }

  async #shutDown(): Promise<void> {
    const atMost = (limit: number, event: Promise<unknown>): Promise<unknown> =>
      Promise.race([event, sleep(limit, undefined, { ref: false })]);
    const status = new StatusError(Code.UNAVAILABLE, "the gateway is shutting down");
    this.listener.stopAccepting();
    const clientsGone = new Promise((resolve) => this.#server.tryShutdown(resolve));
    for (const call of this.#calls.list()) if (call.method.proto.serverStreaming) call.fail(status);
    if (this.#calls.size > 0) {
      await atMost(GRACE_MS, new Promise<void>((resolve) => (this.#onIdle = resolve)));
    }
    for (const call of this.#calls.list()) call.fail(status);
    await atMost(FAREWELL_MS, clientsGone);
    this.listener.close();
    for (const closer of this.#closers) await closer();
    await this.devices.close();
  }
}
