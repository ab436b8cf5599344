import { engine } from "#engine";
import Listener from "embedded:io/socket/listener";
import TCP from "embedded:io/socket/tcp";
import type { Transport } from "../link/link.js";
import { type WebSocketLinkOptions, webSocketTransport } from "../link/websocket/device.js";
import type { Network } from "../link/websocket/doorway.js";
import { Thrown } from "./engine.js";
import { xsClock } from "./xs-clock.js";

export interface WebSocketOptions extends WebSocketLinkOptions {
  /** The TCP port, on all of the board's interfaces. 0 picks a free one. */
  port: number;
  /** Told the port once it is open. */
  onListening?(port: number): void;
}

/** The WebSocket link, for `serve`. The board must be on its network already. */
export function webSocket(options: WebSocketOptions): Transport {
  const port = options?.port;
  if ((port & 0xffff) !== port) throw new RangeError("port must be from 0 to 65535");
  const args: unknown[] = [undefined];
  const network: Network = {
    listen(onClient) {
      const listener: Listener = new Listener({
        port,
        onReadable(count: number) {
          for (; count > 0; count--) {
            const from = listener.read();
            if (from) onClient((callbacks) => new TCP({ from, format: "number", ...callbacks }));
          }
        },
      });
      options.onListening?.(listener.port);
      return listener;
    },
    tryWrite(socket, buffer) {
      args[0] = buffer;
      return !(engine.attempt(socket.write, socket, args) instanceof Thrown);
    },
  };
  return webSocketTransport(network, xsClock, options);
}
