// A gateway for the devices in its argument or, without any, grpc-js alone with the same options.
import { promisify } from "node:util";
import { Server, ServerCredentials } from "@grpc/grpc-js";
import { SERVER_OPTIONS, tuneCollector } from "../../dist/gateway/server.js";
import { startGateway } from "../../dist/gateway/start.js";
import { PATH } from "./load.js";

async function serveEcho() {
  tuneCollector();
  const server = new Server(SERVER_OPTIONS);
  const same = (bytes) => bytes;
  server.register(PATH, ({ request }, answer) => answer(null, request), same, same, "unary");
  return promisify(server.bindAsync).call(
    server,
    "127.0.0.1:0",
    ServerCredentials.createInsecure(),
  );
}

async function serveGateway(devices) {
  const listen = { host: "127.0.0.1", port: 0 };
  const { gateway, endpoint } = await startGateway({ devices, listen, insecure: true });
  await Promise.all(gateway.devices.all.map((device) => device.firstAttempt));
  return endpoint.port;
}

const ANSWERS = {
  processor() {
    const { user, system } = process.cpuUsage();
    return user + system;
  },
  memory() {
    // Buffers are freed by the collection after the one that finds them dead.
    for (let count = 0; count < 3; count++) globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    return { live: heapUsed + external, rss };
  },
};

const devices = JSON.parse(process.argv[2]);
process.on("message", (question) => process.send(ANSWERS[question]()));
process.on("disconnect", () => process.exit());
process.send(await (devices.length > 0 ? serveGateway(devices) : serveEcho()));
