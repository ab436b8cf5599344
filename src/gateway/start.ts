/** Puts a gateway together from its configuration. */
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../client/errors.js";
import { DEFAULT_ENDPOINT, type GatewayConfig } from "./config.js";
import { DeviceServices } from "./device-services.js";
import { Devices } from "./devices.js";
import { EnrollmentStore } from "./enrollment/store.js";
import { addHealth } from "./health.js";
import type { Endpoint } from "./listener.js";
import { CERTIFICATE_FILE, ownCredentials } from "./own-credentials.js";
import { addReflection } from "./reflection.js";
import { Gateway } from "./server.js";
import { addSmartCore } from "./smart-core/index.js";
import { State } from "./state.js";

/** Devices that answer are connected before the first call, and dead ones delay it no longer. */
const HEAD_START_MS = 3000;

async function secure(
  gateway: Gateway,
  { tlsCert, tlsKey }: GatewayConfig,
  host: string,
): Promise<void> {
  const { listener, state, log } = gateway;
  if (tlsCert !== undefined && tlsKey !== undefined) {
    try {
      const [certificate, key] = [tlsCert, tlsKey].map((path) => readFileSync(path, "utf8"));
      return listener.setCredentials({ certificate, key });
    } catch (error) {
      throw new Error(`cannot use ${tlsCert} with ${tlsKey}: ${messageOf(error)}`);
    }
  }
  const credentials = await ownCredentials(state, host);
  listener.setCredentials(credentials);
  const { fingerprint256 } = new X509Certificate(credentials.certificate);
  log(
    state.folder === undefined
      ? `TLS with a self-signed certificate that lasts until exit (keep one with --state): ${fingerprint256}`
      : `TLS with the self-signed certificate ${join(state.folder, CERTIFICATE_FILE)}`,
  );
}

export async function startGateway(
  config: GatewayConfig,
  log: (line: string) => void = () => {},
): Promise<{ gateway: Gateway; endpoint: Endpoint }> {
  const listen = config.listen ?? DEFAULT_ENDPOINT;
  const devices = new Devices(config.devices, log);
  const gateway = new Gateway(devices, new State(config.state), log);
  const enrollment = new EnrollmentStore(gateway.state);
  try {
    if (!config.insecure) await secure(gateway, config, listen.host);
    addReflection(gateway);
    addSmartCore(gateway, enrollment);
    const deviceServices = new DeviceServices(gateway, config);
    addHealth(gateway, (service, target) => deviceServices.isServed(service, target));
    await deviceServices.start();
    devices.start();
    const attempts = Promise.all(devices.all.map((device) => device.firstAttempt));
    await Promise.race([attempts, sleep(HEAD_START_MS, undefined, { ref: false })]);
    return { gateway, endpoint: await gateway.listener.listen(listen) };
  } catch (error) {
    await gateway.close();
    throw error;
  }
}
