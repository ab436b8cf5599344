// What the browser test runs in its page.
import { connect } from "../../../dist/client/index.js";
import { compileApi } from "../../../dist/compiler/tables.js";
import { WebPort } from "./web-port.js";

export async function run(model) {
  const port = new WebPort(compileApi(model).definition, { twice: (x) => 2 * x });
  const device = await connect(port, { timeout: 120_000, connectTimeout: 120_000 });
  const result = await device.api.twice(21);
  await device.close();
  const { code } = await connect("/dev/ttyUSB0").catch((error) => error);
  return { result, code, closed: port.writable === null };
}
