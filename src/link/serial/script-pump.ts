import type { Port, SerialControl, SerialPump } from "../link.js";
import { type Mailbox, State } from "../mailbox.js";
import { PortWriter } from "../port-writer.js";
import { inboxRoom, reserveInbox, trimOutbox } from "../queues.js";
import { Frame, FrameFlag, FrameKind, openFrame, sealFrame } from "./frame.js";
import { Area, BodyLimit, Line } from "./state.js";

/** The device's data frames in TypeScript. This is the definition, which wwx_serial.c must match. */
export class ScriptPump implements SerialPump {
  private readonly bytes: Uint8Array;
  private readonly state: Int32Array;
  private readonly readArea: Uint8Array;
  private readonly writer: PortWriter;

  constructor(
    private readonly mailbox: Mailbox,
    private readonly port: Port,
    private readonly control: SerialControl,
    private readonly server: { drain(): void },
  ) {
    this.bytes = mailbox.bytes;
    this.state = mailbox.state;
    this.readArea = this.bytes.subarray(Area.Read, this.state[State.InBase]);
    this.writer = new PortWriter(port, this.bytes, Area.Stage);
  }

  receive(count: number): void {
    const state = this.state;
    while (count > 0) {
      const length = this.port.read(this.readArea);
      if (!length) return;
      count -= length;
      state[State.Busy] = 1;
      this.split(length);
      state[State.Busy] = 0;
      this.transmit();
    }
  }

  transmit(): void {
    const state = this.state;
    if (state[Line.Flags] & FrameFlag.Full && inboxRoom(this.mailbox) >= Frame.MaxBody) {
      state[Line.Flags] = FrameFlag.Missed;
      state[Line.AckDue] = 1;
    }
    while (state[Line.Writable] > 0) {
      if (state[Line.StagedStart] === state[Line.StagedEnd] && !this.stage()) return;
      const start = state[Line.StagedStart];
      const count = Math.min(state[Line.Writable], state[Line.StagedEnd] - start);
      state[Line.StagedStart] += count;
      state[Line.Writable] -= count;
      this.writer.write(start, count);
    }
  }

  /** Gathers the bytes just read. On XS, `indexOf` and `copyWithin` are far faster than a loop. */
  private split(length: number): void {
    const { bytes, state, readArea } = this;
    // A zero after the bytes keeps the search short, unless they fill the area.
    readArea[length] = 0;
    let gathered = state[Line.Gathered];
    for (let at = 0; at < length;) {
      const zero = readArea.indexOf(0, at);
      const end = zero < 0 ? length : zero;
      const kept = Math.min(end - at, Frame.MaxEncoded + 1 - gathered);
      if (kept > 0) bytes.copyWithin(Area.Gather + gathered, Area.Read + at, Area.Read + at + kept);
      gathered += kept;
      if (end < length && gathered > 0) {
        this.accept(gathered);
        gathered = 0;
      }
      at = end + 1;
    }
    state[Line.Gathered] = gathered;
  }

  private accept(end: number): void {
    const { bytes, state } = this;
    const bodyLength = openFrame(bytes, Area.Gather, end, state[Line.Session], false);
    const kind = bytes[Area.Gather + 1] >> Frame.KindShift;
    state[bodyLength < 0 ? State.FramesDamaged : State.FramesReceived]++;
    if (bodyLength >= 0 && kind === FrameKind.Session)
      this.control.readControl(Area.Gather, bodyLength);
    else if (state[Line.Session] === 0) this.control.readControl(Area.Gather, -1);
    else if (bodyLength < 0) this.miss();
    else {
      state[Line.Silence] = 0;
      this.acknowledge(bytes[Area.Gather + 2] & Frame.SeqMask);
      if (kind === FrameKind.Data) this.acceptData(bytes[Area.Gather + 1], bodyLength);
      else this.control.readControl(Area.Gather, bodyLength);
      this.server.drain();
    }
  }

  private miss(): void {
    const state = this.state;
    if (state[Line.Flags] === 0) state[Line.AckDue] = 1;
    state[Line.Flags] |= FrameFlag.Missed;
  }

  private acceptData(seq: number, length: number): void {
    const state = this.state;
    const ahead = (seq - state[Line.Expected]) & Frame.SeqMask;
    if (ahead > 0 && ahead <= Frame.HostOutstanding) this.miss();
    if (length === 0) return;
    state[Line.AckDue] = 1;
    if (ahead > 0 || state[Line.Flags] & FrameFlag.Full) return;
    if (!reserveInbox(this.mailbox, length)) {
      state[Line.Flags] |= FrameFlag.Full;
      return;
    }
    const body = Area.Gather + Frame.BodyOffset;
    this.bytes.copyWithin(state[State.InEnd], body, body + length);
    state[State.InEnd] += length;
    state[Line.Expected] = (seq + 1) & Frame.SeqMask;
  }

  private acknowledge(ack: number): void {
    const state = this.state;
    const oldest = state[Line.Oldest];
    const count = (ack - oldest) & Frame.SeqMask;
    if (count === 0 || count > ((state[Line.Newest] - oldest) & Frame.SeqMask)) return;
    let length = 0;
    for (let index = 0; index < count; index++) {
      length += state[Line.Lengths + ((oldest + index) % Frame.DeviceOutstanding)];
    }
    trimOutbox(this.mailbox, length);
    state[Line.Oldest] = ack;
    state[Line.SendingOffset] -= length;
    if (state[Line.SendingOffset] < 0) {
      state[Line.SendingOffset] = 0;
      state[Line.Sending] = ack;
    }
    state[Line.BodyLimit] = Math.min(state[Line.BodyLimit] + BodyLimit.Growth, Frame.MaxBody);
  }

  /** Puts the next frame on the stage, if one is due. */
  private stage(): boolean {
    const { bytes, state } = this;
    const length = state[Line.ControlDue] ? this.control.writeControl() : this.stageData();
    if (length < 0) return false;
    bytes[Area.Stage] = 0;
    state[Line.StagedStart] = Area.Stage;
    state[Line.StagedEnd] = sealFrame(bytes, Area.StagedFrame, length, state[Line.Session], true);
    state[State.FramesSent]++;
    return true;
  }

  private stageData(): number {
    const { bytes, state } = this;
    if (state[Line.Session] === 0) return -1;
    const seq = state[Line.Sending];
    const lengthWord = Line.Lengths + (seq % Frame.DeviceOutstanding);
    const start = state[State.OutBase] + state[Line.SendingOffset];
    let length = 0;
    if (seq !== state[Line.Newest]) {
      length = state[lengthWord];
      state[State.FramesResent]++;
    } else if (((seq - state[Line.Oldest]) & Frame.SeqMask) < Frame.DeviceOutstanding) {
      length = state[lengthWord] = Math.min(state[State.OutEnd] - start, state[Line.BodyLimit]);
      if (length > 0) state[Line.Newest] = (seq + 1) & Frame.SeqMask;
    }
    if (length === 0 && !state[Line.AckDue]) return -1;
    if (length > 0) state[Line.Sending] = (seq + 1) & Frame.SeqMask;
    state[Line.SendingOffset] += length;
    state[Line.AckDue] = 0;
    bytes[Area.StagedFrame + 1] = seq;
    bytes[Area.StagedFrame + 2] = state[Line.Flags] | state[Line.Expected];
    bytes.copyWithin(Area.StagedFrame + Frame.BodyOffset, start, start + length);
    return length;
  }
}
