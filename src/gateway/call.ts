/** One call of any of the four kinds, as guards and handlers see it. */
import type { Readable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { create, type DescMethod, fromBinary, toBinary } from "@bufbuild/protobuf";
import { Metadata, type sendUnaryData, type ServerDuplexStream } from "@grpc/grpc-js";
import { messageOf } from "../client/errors.js";
import type { Client } from "./listener.js";
import { Code, StatusError } from "./status.js";

/** The fields of a message as protobuf-es has them, or the message already encoded. */
export type Response = object | Uint8Array;

/** What grpc-js hands over. Which of these members it has depends on the kind of call. */
export type Surface = ServerDuplexStream<Buffer, Buffer> & { request?: Buffer };

const MOST_DETAILS = 1000;
const CANCELLED = new StatusError(Code.CANCELLED, "the call has ended");

export class Call {
  /** The name of the device that the call is aimed at, which need not exist. */
  target: string | undefined;
  /** What the guard returned. */
  caller: unknown;
  /** The request, or the first of a stream if that had to be read to find the target. */
  requestBytes: Uint8Array | undefined;
  /** Called when `signal` would abort, and much cheaper to listen to. */
  onAbort: (() => void) | undefined;
  readonly #surface: Surface;
  readonly #answer: sendUnaryData<Buffer> | undefined;
  #controller: AbortController | undefined;
  #reason: StatusError | undefined;
  #request: unknown;
  #incoming: AsyncIterator<Buffer> | undefined;
  #ended = false;

  constructor(
    readonly method: DescMethod,
    readonly client: Client,
    surface: Surface,
    answer: sendUnaryData<Buffer> | undefined,
    private readonly onEnd: () => void,
  ) {
    this.#surface = surface;
    this.#answer = answer;
    this.requestBytes = surface.request;
    surface.on("cancelled", () => this.#end(CANCELLED));
  }

  /** As in `/greeter.v1.Greeter/SayHello`. */
  get path(): string {
    return this.#surface.getPath();
  }

  get metadata(): Metadata {
    return this.#surface.metadata;
  }

  /** Aborts when the call ends early: by cancellation, its deadline, an error or a shutdown. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#reason) this.#controller.abort(this.#reason);
    return this.#controller.signal;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** `requestBytes`, decoded. */
  request<Shape>(): Shape {
    return (this.#request ??= this.decode(this.requestBytes ?? new Uint8Array(0))) as Shape;
  }

  decode<Shape>(bytes: Uint8Array, schema = this.method.input): Shape {
    try {
      return fromBinary(schema, bytes, { readUnknownFields: false }) as Shape;
    } catch (error) {
      const text = `the request is not a ${schema.typeName}: ${messageOf(error)}`;
      throw new StatusError(Code.INVALID_ARGUMENT, text);
    }
  }

  /** Reads ahead, so that `request` gives the first message of a stream. */
  async peek(): Promise<void> {
    this.requestBytes ??= await this.#read();
  }

  /** The messages of a client's stream. The client is held back while nobody asks for the next. */
  async *requests(): AsyncGenerator<Uint8Array> {
    if (this.requestBytes) yield this.requestBytes;
    for (let bytes; (bytes = await this.#read());) yield bytes;
  }

  /** Tells the client that a stream has begun, which its first message would otherwise do. */
  sendHeaders(): void {
    if (!this.#ended) this.#surface.sendMetadata(new Metadata());
  }

  /** Sends one message of a stream. Resolves when the client can take more, or the call is over. */
  async send(response: Response): Promise<void> {
    if (!this.write(response)) await this.drained();
  }

  /** Returns false when the client is behind, though the message is still sent. */
  write(response: Response): boolean {
    return this.#ended || this.#surface.write(this.#encode(response));
  }

  drained(): Promise<void> {
    if (this.#ended || !this.#surface.writableNeedDrain) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#surface.off("drain", wake);
        this.signal.removeEventListener("abort", wake);
        resolve();
      };
      this.#surface.on("drain", wake);
      this.signal.addEventListener("abort", wake);
    });
  }

  /** Ends the call with OK. Only a call without a stream of responses takes one here. */
  finish(response: Response | void): void {
    if (this.#ended) return;
    if (this.#answer) this.#answer(null, this.#encode(response ?? {}));
    else this.#surface.end();
    this.#end(this.method.methodKind === "unary" ? undefined : CANCELLED);
  }

  fail(error: StatusError): void {
    if (this.#ended) return;
    // Clients drop long trailers, and grpc-js throws on half of a surrogate pair.
    const details = Buffer.from(error.message.slice(0, MOST_DETAILS)).toString();
    if (this.#answer) this.#answer({ code: error.code, details });
    else this.#surface.emit("error", { code: error.code, details, message: details });
    this.#end(error);
  }

  #end(reason: StatusError | undefined): void {
    if (this.#ended) return;
    this.#ended = true;
    this.onEnd();
    if (!reason) return;
    this.#reason = reason;
    this.#controller?.abort(reason);
    this.onAbort?.();
  }

  #encode(response: Response): Buffer {
    const { output } = this.method;
    const bytes =
      response instanceof Uint8Array
        ? response
        : toBinary(output, create(output, response as never));
    return Buffer.from(bytes);
  }

  async #read(): Promise<Uint8Array | undefined> {
    this.#incoming ??= (this.#surface as Readable).iterator({ destroyOnReturn: false });
    const next = await this.#incoming.next().catch(() => undefined);
    // A cancelled stream seems to end first, and must not pass for a complete one.
    if (next?.done) await nextTurn();
    this.signal.throwIfAborted();
    if (!next) throw CANCELLED;
    return next.done ? undefined : next.value;
  }
}
