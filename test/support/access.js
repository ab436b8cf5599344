// Clients and tokens for a gateway that keeps its state in a folder.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Clients } from "../../dist/gateway/access/clients.js";
import { State } from "../../dist/gateway/state.js";

/** What to trust while the gateway is not enrolled. */
export function selfSignedOf(state) {
  return readFileSync(join(state, "certificate.pem"));
}

/** Returns the form that gets it a token. */
export function addClient(state, { id = randomUUID(), roles = [], zones = [] }) {
  const secret = new Clients(new State(state)).add(id, { roles, zones });
  return { grant_type: "client_credentials", client_id: id, client_secret: secret };
}

/** Posts a form, or a body as it is. Resolves to `{ status, headers, body }`. */
export async function post({ state, tokenUrl, ca = selfSignedOf(state) }, form, options = {}) {
  const headers = { "content-type": "application/x-www-form-urlencoded", ...options.headers };
  const sent = request(tokenUrl, { method: "POST", ca, ...options, headers });
  sent.end(typeof form === "string" ? form : String(new URLSearchParams(form)));
  const [response] = await once(sent, "response");
  const body = JSON.parse(await text(response));
  return { status: response.statusCode, headers: response.headers, body };
}

/** The token of a new client with these `roles` and `zones`. */
export async function tokenFor(gateway, grants) {
  const { status, body } = await post(gateway, addClient(gateway.state, grants));
  if (status !== 200) throw new Error(`no token: ${JSON.stringify(body)}`);
  return body.access_token;
}
