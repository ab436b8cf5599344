export interface TcpAddress {
  host: string;
  port: number;
}

/** Reads `tcp://host:port`. `pty` gives undefined. */
export function parseListen(text: string): TcpAddress | undefined {
  if (text === "pty") return undefined;
  const match = /^tcp:\/\/(?:\[([^\]]+)\]|([^:/]*)):(\d{1,5})\/?$/.exec(text);
  if (!match || Number(match[3]) > 65_535) {
    throw new RangeError(`cannot listen on "${text}": write tcp://host:port, or pty`);
  }
  return { host: match[1] ?? (match[2] || "127.0.0.1"), port: Number(match[3]) };
}

export function formatTcp({ host, port }: TcpAddress): string {
  return `tcp://${host.includes(":") ? `[${host}]` : host}:${port}`;
}
