// Starts the room in the simulator and a gateway before it, gets a token, and fades the light.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { request } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { Client, credentials, Metadata } from "@grpc/grpc-js";
import protobuf from "protobufjs";

const NAME = "floor-1/room-1";
const root = fileURLToPath(new URL(".", import.meta.resolve("wireweaver-xs/package.json")));
const state = mkdtempSync(join(tmpdir(), "smart-room-"));
const children = [];

process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));
process.on("exit", () => {
  for (const child of children) child.kill();
  rmSync(state, { recursive: true, force: true });
});

/** Starts a command, and resolves with the first lines that it prints. */
async function wwx(lineCount, ...args) {
  console.log(`$ wwx ${args.join(" ")}`);
  const stdio = ["ignore", "pipe", "inherit"];
  const child = spawn(process.execPath, [join(root, "dist/cli/main.js"), ...args], { stdio });
  children.push(child);
  const lines = [];
  for await (const line of createInterface(child.stdout)) {
    if (lines.push(line) === lineCount) return lines;
  }
  throw new Error(`wwx ${args[0]} has failed`);
}

async function fetchToken(url, ca, { id, secret }) {
  const form = { grant_type: "client_credentials", client_id: id, client_secret: secret };
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  const post = request(url, { method: "POST", headers, ca });
  const [response] = await once(post.end(String(new URLSearchParams(form))), "response");
  const answer = await json(response);
  if (!answer.access_token) throw new Error(`no token: ${answer.error}`);
  return answer.access_token;
}

/** The path and the codecs of each method of LightApi, as grpc-js takes them. */
function lightMethods() {
  const protos = new protobuf.Root();
  protos.resolvePath = (_, file) => join(root, "src/gateway/smart-core/proto", file);
  const { methods } = protos.loadSync("smartcore/light.proto").lookupService("LightApi");
  return (name) => {
    const { resolvedRequestType: input, resolvedResponseType: output } = methods[name].resolve();
    return [
      `/smartcore.traits.LightApi/${name}`,
      (message) => Buffer.from(input.encode(message).finish()),
      (bytes) => output.decode(bytes),
    ];
  };
}

async function fade(address, ca, token) {
  const options = { "grpc.enable_http_proxy": 0, "grpc.ssl_target_name_override": "localhost" };
  const client = new Client(address, credentials.createSsl(ca), options);
  const method = lightMethods();
  const headers = new Metadata();
  headers.set("authorization", `Bearer ${token}`);

  const pull = { name: NAME, updatesOnly: true };
  const changes = client.makeServerStreamRequest(...method("PullBrightness"), pull, headers);
  await once(changes, "metadata");

  const brightness = { levelPercent: 70, brightnessTween: { totalDuration: { seconds: 3 } } };
  await new Promise((resolve, reject) => {
    const done = (error) => (error ? reject(error) : resolve());
    client.makeUnaryRequest(
      ...method("UpdateBrightness"),
      { name: NAME, brightness },
      headers,
      done,
    );
  });

  let shown = -Infinity;
  for await (const response of changes) {
    const { levelPercent: level, brightnessTween: isFading } = response.changes[0].brightness;
    if (isFading && (level < shown + 6 || level > 66)) continue;
    shown = level;
    console.log(`${level.toFixed(0).padStart(3)}% ${"#".repeat(level / 2)}`);
    if (!isFading) return;
  }
}

const [device] = await wwx(1, "sim", fileURLToPath(new URL(".", import.meta.url)));
const [account] = await wwx(
  1,
  ...["gateway", "client", "add", "demo", "--zone", "floor-1", "--state", state, "--json"],
);
const [address, tokenUrl] = await wwx(
  2,
  ...["gateway", "--device", `${NAME}=${device}`, "--state", state, "--listen", "127.0.0.1:0"],
);
const ca = readFileSync(join(state, "certificate.pem"));
const token = await fetchToken(tokenUrl, ca, JSON.parse(account));
console.log(`\nA token for floor-1, from ${tokenUrl}:\n${token}\n`);
console.log(`Fading ${NAME} to 70% over 3 s:`);
await fade(address, ca, token);
// The gateway goes first, or it would report the loss of its device.
const gateway = children.pop();
gateway.kill();
await once(gateway, "exit");
process.exit();
