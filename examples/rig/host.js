// Drives the rig from a computer: node host.js <address>
import { connect } from "wireweaver-xs/client";
import { Rig } from "./generated/rig.js";

const address = process.argv[2];
if (!address) throw new Error("Give the device's address, such as /dev/ttyUSB0.");

const device = await connect(address, Rig);
try {
  await device.api.setMode("Running");
  await device.api.setBrightness(0.5);
  await device.api.fan.setSpeed(1200);

  const move = device.api.moveMotor(40, { timeout: 30_000 });
  console.log("temperature while moving:", await device.api.temperature());
  console.log("move:", await move);

  console.log("doses:", await device.api.dispense());
  console.log("status:", await device.api.status());
} finally {
  await device.close();
}
