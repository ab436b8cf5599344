// A gateway in this process, and a gRPC client for any service of which there is a descriptor.
import { join } from "node:path";
import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Client, credentials, Metadata, status } from "@grpc/grpc-js";
import * as assert from "uvu/assert";
import { startGateway } from "../../dist/gateway/start.js";
import { checkout, start } from "./projects.js";

export { status as Code };

/** A call that hangs fails its test, and not the whole file. */
const PATIENCE_MS = 120_000;

/**
 * Serves `devices`, which has an address or settings for each name, without TLS on a free port.
 * Resolves to `{ gateway, address, log, client(service), close() }`.
 */
export async function openGateway(devices, config = {}) {
  const log = [];
  const list = Object.entries(devices).map(([name, entry]) =>
    typeof entry === "string" ? { name, address: entry } : { name, ...entry },
  );
  const listen = { host: "127.0.0.1", port: 0 };
  const { gateway, endpoint } = await startGateway(
    { insecure: true, listen, devices: list, ...config },
    (line) => log.push(line),
  );
  const address = `${endpoint.host}:${endpoint.port}`;
  const clients = [];
  return {
    gateway,
    address,
    log,
    /** Takes a descriptor, or the full name of a service that the gateway has. */
    client(service, options) {
      clients.push(clientOf(gateway.services.get(service) ?? service, address, undefined, options));
      return clients.at(-1);
    },
    async close() {
      for (const client of clients) client.close();
      await gateway.close();
    },
  };
}

/**
 * Has a function for each RPC, named as in the .proto file, which takes the request unless that is
 * a stream, and then `{ metadata, deadline }`. It returns grpc-js's call, with a promise `response`
 * if there is one response. A unary RPC returns that promise, with `cancel`. Bytes go as they are,
 * and with `raw` responses are bytes too.
 */
export function clientOf(
  service,
  address,
  channelCredentials = credentials.createInsecure(),
  { raw } = {},
) {
  // For retries, grpc-js would take a megabyte of requests whether or not the server does.
  const options = {
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_http_proxy": 0,
    "grpc.per_rpc_retry_buffer_size": 0,
  };
  const client = new Client(address, channelCredentials, options);
  const entries = service.methods.map((method) => [method.name, callerOf(client, method, raw)]);
  return { ...Object.fromEntries(entries), close: () => client.close() };
}

function callerOf(client, { parent, name, input, output, methodKind }, raw) {
  const route = [
    `/${parent.typeName}/${name}`,
    (value) =>
      Buffer.from(value instanceof Uint8Array ? value : toBinary(input, create(input, value))),
    (bytes) => (raw ? bytes : fromBinary(output, bytes)),
  ];
  function settings({ metadata = {}, ...options } = {}) {
    const headers = new Metadata();
    for (const [key, value] of Object.entries(metadata)) headers.set(key, value);
    return [headers, { deadline: Date.now() + PATIENCE_MS, ...options }];
  }
  function answered(begin) {
    let call;
    const response = new Promise((resolve, reject) => {
      call = begin((error, value) => (error ? reject(error) : resolve(value)));
    });
    // A test may come to look at the outcome only later.
    response.catch(() => {});
    return Object.assign(call, { response });
  }
  const quiet = (stream) => stream.on("error", () => {});
  return {
    unary(request = {}, options) {
      const call = answered((done) =>
        client.makeUnaryRequest(...route, request, ...settings(options), done),
      );
      return Object.assign(call.response, { cancel: () => call.cancel() });
    },
    server_streaming: (request = {}, options) =>
      quiet(client.makeServerStreamRequest(...route, request, ...settings(options))),
    client_streaming: (options) =>
      answered((done) => client.makeClientStreamRequest(...route, ...settings(options), done)),
    bidi_streaming: (options) =>
      quiet(client.makeBidiStreamRequest(...route, ...settings(options))),
  }[methodKind];
}

/** The next message of a stream, which stays open. */
export async function nextOf(stream) {
  stream.messages ??= stream.iterator({ destroyOnReturn: false });
  return (await stream.messages.next()).value;
}

/** Asserts that a promise, or a stream when read to its end, fails with this status. */
export async function failsWith(call, code, pattern = "") {
  const error = await (call.then ? call : call.toArray()).then(
    () => assert.unreachable(`expected ${status[code]}`),
    (reason) => reason,
  );
  assert.is(status[error.code], status[code], error.message);
  assert.match(error.details, pattern, error.details);
  return error;
}

/** Starts buf itself, since its launcher would not pass a signal on. */
export function startBuf(args, cwd) {
  const platform = `${process.platform}-${process.arch}`.replace("linux-arm64", "linux-aarch64");
  const program = join(checkout, `node_modules/@bufbuild/buf-${platform}/bin/buf`);
  return start(program, args, { cwd });
}

/** Resolves to `{ status, stdout, stderr }`. */
export function buf(args, cwd) {
  return startBuf(args, cwd).done;
}
