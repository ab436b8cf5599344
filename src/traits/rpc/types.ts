/** What handlers see, and how their types follow from the generated ones. */
import type { Borrowed, Plain } from "../../codec/views.js";
import type { Deferred } from "../../device/handlers.js";
import type { Status } from "./status.js";

export interface RpcCall<Response = void> {
  /** False once the call has ended or been cancelled. */
  readonly isOpen: boolean;
  /** Called if the client gives up, its deadline passes, or the connection ends. */
  onCancel?: () => void;
  /** Does nothing if the call is over already. */
  end(
    ...outcome: [Response] extends [void] ? [status?: Status] : [outcome: Response | Status]
  ): void;
}

export interface Responding<Response> {
  /** Returns false, having sent nothing, if the client or the link is behind. */
  send(response: Response): boolean;
  /** Called when `send` is worth trying again. */
  onWritable?: () => void;
}

/** Iterating gives copies, and throws if the call is cancelled. `onMessage` borrows instead. */
export interface Receiving<Request> extends AsyncIterable<Request> {
  /** While a promise that it returns is pending, the client is held back. */
  onMessage?: (request: Borrowed<Request>) => unknown;
  /** Called when the client has sent its last request. */
  onEnd?: () => void;
}

export interface StreamingOptions {
  /** How many calls of this RPC may run at once. 2 by default. */
  calls?: number;
  /** How many requests of one call may be on their way or unread. 1 by default. */
  window?: number;
}

export type Now<Response> = Response | Status;
export type Eventually<Response> = Now<Response> | PromiseLike<Now<Response>>;

type Source<Response> = Iterable<Response> | AsyncIterable<Response>;
export type Responses<Response> = Eventually<Source<Response> | void>;

type Plainly<Handler> = Exclude<Handler, Deferred<unknown>>;

export type RequestOf<Handler> =
  Plainly<Handler> extends (request: infer Request, ...rest: never[]) => unknown ? Request : never;

export type ValueIn<Answer> = Answer extends { ok: true; value: infer Response } ? Response : never;

export type ResponseOf<Handler> =
  Plainly<Handler> extends (...args: never[]) => infer Answer ? ValueIn<Answer> : never;

/** Gets its types from the place in the handlers where it is put. */
export type UnaryHandler<Request, Answer> = (request: Request) => Answer;

export type RunOf<Element> = Element extends { run: infer Handler } ? Handler : never;

type ServerOf<Element> = Element extends object
  ? NonNullable<Element[keyof Element & symbol]> extends (api: infer Api, ...rest: never[]) => void
    ? Api
    : never
  : never;

export type SentBy<Element> =
  ServerOf<Element> extends {
    responses: { send(value: infer Response, ...rest: never[]): boolean };
  }
    ? Response
    : never;

export type ReceivedBy<Element> = Element extends { requests: infer Sink }
  ? Extract<Sink, { write: unknown }> extends {
      write(value: infer Request, ...rest: never[]): unknown;
    }
    ? Plain<Request>
    : never
  : never;

export type StreamKind = "serverStream" | "clientStream" | "bidiStream";

type KindOf<Element> = "requests" extends keyof Element
  ? "responses" extends keyof Element
    ? "bidiStream"
    : "clientStream"
  : "serverStream";

/** The last parameter of a stream's handler, which nothing fits if the RPC is of another kind. */
export type OptionsIf<Element, Kind extends StreamKind, Options> =
  KindOf<Element> extends Kind ? [options?: Options] : [wrongKindOfRpc: never];
