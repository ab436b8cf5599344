/** A TCP or TLS listener of our own, since grpc-js cannot make client certificates optional. */
import type { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import * as tls from "node:tls";

/** All in PEM. */
export interface Credentials {
  key: string;
  /** The leaf first, then any intermediates. */
  certificate: string;
  /** With these, clients are asked for a certificate, which they need not have. */
  clientRoots?: string;
}

export interface Endpoint {
  host: string;
  port: number;
}

/** The other end of a connection. */
export interface Client {
  /** Its IP address. */
  readonly address: string;
  /** Present only if it was verified under the `clientRoots` that are still in force. */
  readonly certificate?: X509Certificate;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || /^127(\.\d+){3}$/.test(host);
}

/** As grpc-js names a peer. */
function peerName({ remoteAddress, remotePort }: Socket): string {
  return `${remoteAddress}:${remotePort}`;
}

export class Listener {
  readonly #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));
  readonly #sockets = new Map<string, Socket>();
  readonly #verified = new Map<string, { certificate?: X509Certificate; roots: string }>();
  #credentials: Credentials | undefined;
  #secure: tls.Server | undefined;

  /** `protocols` are offered by ALPN. Without credentials, connections are plain TCP. */
  constructor(
    private readonly protocols: string[],
    private readonly onConnection: (socket: Socket) => void,
  ) {}

  get credentials(): Credentials | undefined {
    return this.#credentials;
  }

  /** Takes effect for new connections. Throws, having changed nothing, if they cannot be used. */
  setCredentials(credentials: Credentials): void {
    const { key, certificate, clientRoots: roots } = credentials;
    const options = {
      key,
      cert: certificate,
      ca: roots,
      requestCert: roots !== undefined,
      rejectUnauthorized: false,
      ALPNProtocols: this.protocols,
      handshakeTimeout: 20_000,
    };
    // A new server has new ticket keys, so no session from the old roots can be resumed.
    const secure = tls.createServer(options, (socket) => {
      if (roots !== undefined && socket.authorized) {
        const certificate = socket.getPeerX509Certificate();
        this.#verified.set(peerName(socket), { certificate, roots });
      }
      this.onConnection(socket);
    });
    this.#secure = secure.on("tlsClientError", (_error, socket) => socket.destroy());
    this.#credentials = credentials;
  }

  /** Resolves with the endpoint, with port 0 replaced. */
  async listen({ host, port }: Endpoint): Promise<Endpoint> {
    try {
      await once(this.#server.listen(port, host), "listening");
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const reason = code === "EADDRINUSE" ? "the port is in use" : message;
      throw new Error(`cannot listen on ${formatEndpoint({ host, port })}: ${reason}`);
    }
    // A failed accept, as when descriptors run out, costs only that connection.
    this.#server.on("error", () => {});
    return { host, port: (this.#server.address() as AddressInfo).port };
  }

  /** `peer` is the remote address and port, joined by a colon. */
  clientAt(peer: string): Client {
    const verified = this.#verified.get(peer);
    const stillTrusted = verified?.roots === this.#credentials?.clientRoots;
    return {
      address: peer.slice(0, peer.lastIndexOf(":")),
      certificate: stillTrusted ? verified?.certificate : undefined,
    };
  }

  stopAccepting(): void {
    this.#server.close();
  }

  close(): void {
    this.stopAccepting();
    for (const socket of this.#sockets.values()) socket.destroy();
  }

  #accept(socket: Socket): void {
    const name = peerName(socket);
    // One remote port can reach two of our addresses, and must not borrow the other's identity.
    if (this.#sockets.has(name)) return void socket.destroy();
    this.#sockets.set(name, socket);
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      this.#sockets.delete(name);
      this.#verified.delete(name);
    });
    if (this.#secure) this.#secure.emit("connection", socket);
    else this.onConnection(socket);
  }
}
