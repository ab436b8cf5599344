import { readdirSync } from "node:fs";
import type { Command } from "commander";
import { SerialPort } from "serialport";
import { oneLine, print, report, styled } from "./terminal.js";
import { examples } from "./usage.js";

interface Port {
  path: string;
  vendorId?: string;
  productId?: string;
  manufacturer?: string;
  serialNumber?: string;
}

/** Linux names 32 legacy ports whether or not there is hardware behind them. */
const LEGACY_PORT = /^\/dev\/ttyS\d+$/;

async function listPorts(): Promise<Port[]> {
  try {
    const ports = await SerialPort.list();
    return ports.map(({ path, vendorId, productId, manufacturer, serialNumber }) => {
      return { path, vendorId, productId, manufacturer, serialNumber };
    });
  } catch (error) {
    // On Linux serialport asks udevadm, which containers and small systems lack.
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    const names = readdirSync("/dev").filter((name) => /^tty(USB|ACM|AMA|S)\d+$/.test(name));
    return names.map((name) => ({ path: `/dev/${name}` }));
  }
}

function printPorts(ports: Port[]): void {
  const width = Math.max(...ports.map(({ path }) => path.length));
  for (const { path, vendorId, productId, manufacturer, serialNumber } of ports) {
    const ids = vendorId && `${vendorId}:${productId}`.toLowerCase();
    const details = oneLine([ids, manufacturer, serialNumber].filter(Boolean).join("  "));
    if (details) print(styled("bold", path.padEnd(width + 2)), details);
    else print(styled("bold", path));
  }
}

export function define(command: Command): void {
  command
    .option("--all", "include Linux's /dev/ttyS* ports")
    .option("--json", "print machine-readable JSON")
    .action(async (options: { all?: boolean; json?: boolean }) => {
      const ports = (await listPorts())
        .filter(({ path }) => options.all || !LEGACY_PORT.test(path))
        .sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
      if (options.json) print(JSON.stringify(ports));
      else if (ports.length > 0) printPorts(ports);
      else report("No serial ports were found. Is the board plugged in, with a cable for data?");
    });
  examples(command, ["wwx ports", "wwx ports --all --json"]);
}
