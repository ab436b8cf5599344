import { BitReader } from "../../codec/bit-reader.js";
import { BitWriter } from "../../codec/bit-writer.js";
import { readLinkSetup, writeIdentity } from "../../protocol/identity.js";
import type {
  Clock,
  Link,
  LinkHost,
  Port,
  PortCallbacks,
  SerialControl,
  SerialPump,
  Timer,
  Transport,
} from "../link.js";
import { State } from "../mailbox.js";
import { DownReason, Frame, FrameFlag, FrameKind, SessionOp } from "./frame.js";
import { Area, BodyLimit, Line, Term } from "./state.js";

export interface SerialLinkOptions {
  /** The size of the port's receive buffer in bytes. By default what the port says, else 128. */
  window?: number;
  /** How long the host may be silent before its connection ends, in ms. 3000 by default. */
  lease?: number;
}

const enum Setting {
  Window = 128,
  Lease = 3000,
  Tick = 250,
  LeastWindow = 128,
  LargestRead = 512,
}

/** The values of Line.ControlDue: this one, or a SessionOp that the device sends. */
const enum Due {
  Sync = -1,
}

/** The frames' checks show a loss of bytes anyway. */
function ignoreLoss(): void {}

/** The device end of the serial link: sessions, the lease and recovery. The pump does the rest. */
class SerialLink implements Link, SerialControl {
  private readonly state: Int32Array;
  private readonly port: Port;
  private readonly pump: SerialPump;
  private readonly timer: Timer;

  constructor(
    private readonly host: LinkHost,
    openPort: (callbacks: PortCallbacks) => Port,
    clock: Clock,
    options: SerialLinkOptions,
  ) {
    const state = (this.state = host.mailbox.state);
    this.port = openPort({
      onReadable: (count) => this.pump.receive(count),
      onWritable: (count) => {
        this.state[Line.Writable] = count;
        this.pump.transmit();
      },
      onError: ignoreLoss,
    });
    this.pump = host.serialPump(this.port, this);
    state[Term.Window] = Math.min(
      options.window ?? this.port.receiveCapacity ?? Setting.Window,
      0xffff,
    );
    state[Term.Lease] = options.lease ?? Setting.Lease;
    state[Line.ControlDue] = SessionOp.Down;
    this.timer = clock.timer(() => this.tick());
    this.timer.start(Setting.Tick);
  }

  flush(): void {
    this.pump.transmit();
  }

  close(): void {
    this.end(DownReason.Closed);
    this.flush();
    this.state[Line.Writable] = 0;
    this.timer.close();
    this.port.close();
  }

  readControl(start: number, bodyLength: number): void {
    const { state } = this;
    const { bytes } = this.host.mailbox;
    const body = start + Frame.BodyOffset;
    const kind = bytes[start + 1] >> Frame.KindShift;
    if (bodyLength < 0) {
      if (!state[Term.Announced] && !state[Line.ControlDue]) this.announce();
    } else if (kind === FrameKind.Session) {
      this.readSession(bytes[start + 1] & Frame.SeqMask, body, body + bodyLength);
    } else if (kind === FrameKind.Cancel) {
      if (bodyLength >= 2) this.host.cancel(bytes[body] | (bytes[body + 1] << 8));
    } else if (bodyLength >= 1) {
      state[Term.Echo] = bytes[body];
      state[Line.ControlDue] = Due.Sync;
      state[Line.Flags] &= ~FrameFlag.Missed;
      if (state[Line.Oldest] === state[Line.Newest]) return;
      state[Line.Sending] = state[Line.Oldest];
      state[Line.SendingOffset] = 0;
      state[Line.BodyLimit] = Math.max(state[Line.BodyLimit] >> 1, BodyLimit.Least);
    }
  }

  writeControl(): number {
    const { state } = this;
    const { bytes } = this.host.mailbox;
    const header = Area.StagedFrame + 1;
    const body = Area.StagedFrame + Frame.BodyOffset;
    const due = state[Line.ControlDue];
    state[Line.ControlDue] = 0;
    if (due === Due.Sync) {
      bytes[header] = (FrameKind.Sync << Frame.KindShift) | state[Line.Sending];
      bytes[header + 1] = state[Line.Flags] | state[Line.Expected];
      bytes[body] = state[Term.Echo];
      state[Line.AckDue] = 0;
      return 1;
    }
    bytes[header] = (FrameKind.Session << Frame.KindShift) | due;
    bytes[header + 1] = Frame.Version;
    if (due === SessionOp.Info) return this.writeInfo(body) - body;
    for (let index = 0; index < 4; index++) bytes[body + index] = state[Term.Echo] >> (index * 8);
    bytes[body + 4] =
      state[Term.Echo] === state[Term.Ended] ? state[Term.Reason] : DownReason.Incompatible;
    return due === SessionOp.Down ? 5 : 4;
  }

  private writeInfo(body: number): number {
    const writer = new BitWriter();
    writer.open(this.host.mailbox.bytes, body, body + Frame.MaxBody);
    writer.littleEndian(this.state[Term.Echo], 4);
    writer.littleEndian(this.state[Term.Window], 2);
    writer.littleEndian(this.state[Term.Lease], 2);
    return writeIdentity(writer, this.host.tables, this.state[State.MaxMessage]);
  }

  private readSession(op: number, start: number, end: number): void {
    const { state, host } = this;
    const reader = new BitReader();
    reader.open(host.mailbox.bytes, start, end);
    const session = reader.littleEndian(4) | 0;
    if (session === 0 || session === -1) return;
    const isCurrent = session === state[Line.Session];
    if (op === SessionOp.Hello) this.answer(SessionOp.Info, session);
    else if (op === SessionOp.Bye && isCurrent) this.end(DownReason.Closed);
    if (op !== SessionOp.Setup) return;

    const peerMaxMessage = readLinkSetup(reader, host.tables);
    if (reader.fault) return;
    if (peerMaxMessage < 0) return this.answer(SessionOp.Down, session);
    if (!isCurrent) {
      state.fill(0, Line.Expected, Line.End);
      state[Line.Session] = session;
      state[Line.BodyLimit] = Frame.MaxBody;
      host.connect(peerMaxMessage, false);
    }
    state[Line.Silence] = 0;
    this.answer(SessionOp.Ready, session);
  }

  private answer(op: SessionOp, session: number): void {
    this.state[Line.ControlDue] = op;
    this.state[Term.Echo] = session;
  }

  private announce(): void {
    this.state[Term.Announced] = 1;
    this.answer(SessionOp.Down, this.state[Term.Ended]);
  }

  private end(reason: DownReason): void {
    const { state } = this;
    if (state[Line.Session] === 0) return;
    state[Term.Ended] = state[Line.Session];
    state[Term.Reason] = reason;
    state[Line.Session] = 0;
    this.announce();
    this.host.disconnect();
  }

  private tick(): void {
    const { state } = this;
    state[Term.Announced] = 0;
    if (state[Line.Session] === 0 || state[Line.Silence]++ * Setting.Tick < state[Term.Lease])
      return;
    this.end(DownReason.LeaseLapsed);
    this.flush();
  }
}

/** The serial link over any port. `openPort` is called once, by `serve`. */
export function serialTransport(
  openPort: (callbacks: PortCallbacks) => Port,
  clock: Clock,
  options: SerialLinkOptions = {},
): Transport {
  const { window = Setting.Window, lease = Setting.Lease } = options;
  if (!(window >= Setting.LeastWindow)) throw new RangeError("window must be at least 128");
  if (!(lease >= Setting.Tick && lease <= 0xffff))
    throw new RangeError("lease must be from 250 to 65535");
  return {
    clock,
    needs: {
      bytes: Area.Read + Math.min(window | 0, Setting.LargestRead),
      words: Term.End - State.Link,
      inboxSlack: Frame.MaxBody,
    },
    open: (host) => new SerialLink(host, openPort, clock, options),
  };
}
