/**
 * The shell over the C kernel. C finds its memory in the first property of these objects, and keeps
 * pointers to other objects, which `roots` keeps from being collected.
 */
import * as native from "wireweaver-xs/native";
import type { Codec } from "../../codec/codec.js";
import { refusal, type Trail } from "../../codec/errors.js";
import { UNIT } from "../../codec/lender.js";
import { type Fault, type Programs } from "../../codec/program.js";
import type { Port, SerialControl, SerialPump } from "../../link/link.js";
import { State } from "../../link/mailbox.js";
import { Area } from "../../link/serial/state.js";
import { type Dispatcher, type Engine, type Served, Thrown } from "../engine.js";

class KernelCodec implements Codec {
  private readonly memory: object;
  failure: unknown;
  /** The type and the value at fault, and the way to them. */
  private type!: number;
  private value: unknown;
  private trail: Trail | undefined;
  private readonly programs: Programs;

  declare decode: Codec["decode"];
  declare next: Codec["next"];
  declare encode: Codec["encode"];

  constructor(programs: Programs, maxDepth: number) {
    const { code, names, wide, views } = programs;
    if (!(code instanceof Uint16Array))
      throw new RangeError("the types are too many for the kernel");
    this.memory = native.createCodec(
      this,
      code,
      names,
      wide,
      maxDepth,
      UNIT,
      // Without views, any object will do that is nothing's prototype.
      views?.BytesView.prototype ?? this,
      views?.StringView.prototype ?? this,
      views?.ListView.prototype ?? this,
    );
    this.programs = programs;
  }

  misfit(type: number, value: unknown): void {
    this.type = type;
    this.value = value;
    this.trail = undefined;
  }

  blame(step: string | number): void {
    (this.trail ??= []).push(step);
  }

  refuse(fault: Fault, exception: unknown): void {
    this.failure = fault
      ? refusal(this.programs, fault, this.trail ?? [], this.type, this.value)
      : exception;
    this.misfit(0, undefined);
  }
}

class KernelDispatcher implements Dispatcher, SerialPump {
  private readonly memory: object;
  private roots: unknown[] | undefined;
  private readonly server: Served;

  declare drain: () => void;
  declare receive: (count: number) => void;
  declare transmit: () => void;

  constructor(server: Served) {
    const { codec, tables, mailbox, handlers, lender } = server;
    this.memory = native.createServer(
      server,
      codec,
      tables.rows,
      mailbox.bytes,
      mailbox.state,
      handlers,
      lender,
      lender.releasesPlainly,
    );
    this.server = server;
  }

  serialPump(port: Port, control: SerialControl): SerialPump {
    const { bytes, state } = this.server.mailbox;
    const readView = bytes.subarray(Area.Read, state[State.InBase]);
    // A preloaded native method is a primitive until something makes an object of it.
    const read: unknown = Object(port.read);
    const write: unknown = Object(port.write);
    this.roots = [control, port, read, write, readView, bytes.subarray(0, 0)];
    native.attachPort.apply(this, this.roots);
    return this;
  }
}

Object.assign(KernelCodec.prototype, {
  decode: native.decode,
  next: native.next,
  encode: native.encode,
});
Object.assign(KernelDispatcher.prototype, {
  drain: native.drain,
  receive: native.receive,
  transmit: native.transmit,
});

export const engine = /*#__PURE__*/ Object.freeze<Engine>({
  name: "kernel",
  codec: (programs, maxDepth) => new KernelCodec(programs, maxDepth),
  dispatcher: (server) => new KernelDispatcher(server),
  attempt: (run, receiver, args) => native.attempt(run, receiver, args, Thrown),
});
