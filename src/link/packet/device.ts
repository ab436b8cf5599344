import { BitReader } from "../../codec/bit-reader.js";
import { BitWriter } from "../../codec/bit-writer.js";
import { readLinkSetup, writeDeviceInfo } from "../../protocol/identity.js";
import type { Clock, LinkHost, Transport } from "../link.js";
import { State } from "../mailbox.js";
import { MessageLink, type MessageLinkOptions, messageLinkSettings } from "../message-link.js";
import { trimOutbox } from "../queues.js";
import { Packer } from "./packer.js";
import { DisconnectReason, Op, Size } from "./records.js";
import { type RecordListener, Unpacker } from "./unpacker.js";

/** A pair of USB endpoints, or anything else that keeps packets whole and in order. */
export interface PacketCarrier {
  /** Copies the next packet to `buffer` and returns its length, or undefined if there is none. */
  read(buffer: Uint8Array): number | undefined;
  /** Copies the first `length` bytes and sends them as one packet. False if it has no room. */
  write(buffer: Uint8Array, length: number): boolean;
  close(): void;
}

/** A carrier never calls these from within its constructor, `read` or `write`. */
export interface PacketCallbacks {
  /** A packet has arrived. */
  onReadable(): void;
  /** There is room again after `write` returned false. */
  onWritable(): void;
  /** The host has gone: a bus reset, or a pulled cable. The carrier stays in use. */
  onError(): void;
}

export interface PacketLinkOptions extends MessageLinkOptions {
  /** The endpoints' packet size, up to 1024. 64 by default. */
  packetSize?: number;
}

const enum Setting {
  PacketSize = 64,
  LeastPacket = 32,
  /** Two numbers of 32 bits. */
  LoopbackHead = 8,
  /** Nothing is read while copies are sent. WireWeaver's speed test asks for 256. */
  MostCopies = 1024,
}

/** No answer is due. */
const NONE = -1;

class PacketLink extends MessageLink implements RecordListener {
  private readonly carrier: PacketCarrier;
  private readonly outgoing: Uint8Array;
  private readonly incoming: Uint8Array;
  private readonly packer: Packer;
  private readonly unpacker: Unpacker;
  /** The answer to a control record. No packet is read until it has been packed. */
  private due: Op | typeof NONE = NONE;
  private reason = DisconnectReason.ApplicationCrash;
  /** The Loopback being answered lies in the incoming packet, from here. */
  private loopback = 0;
  private copies = 0;
  private copiesSent = 0;
  /** The packet holds a control record, after which the host would read no other. */
  private isSealed = false;

  constructor(
    host: LinkHost,
    openCarrier: (callbacks: PacketCallbacks) => PacketCarrier,
    clock: Clock,
    private readonly packetSize: number,
    lease: number,
  ) {
    super(host, clock, lease);
    const { bytes } = this;
    this.outgoing = bytes.subarray(0, packetSize);
    this.incoming = bytes.subarray(packetSize, 2 * packetSize);
    this.packer = new Packer(bytes, packetSize);
    this.unpacker = new Unpacker(bytes, this.intake, this);
    if (this.packDeviceInfo() === 0) {
      throw new RangeError(`the name ${host.tables.name} is too long for packets of ${packetSize}`);
    }
    this.carrier = openCarrier({
      onReadable: () => this.pump(),
      onWritable: () => this.pump(),
      onError: () => {
        this.unpacker.end = 0;
        this.end(NONE);
      },
    });
    this.startTicking();
  }

  override close(): void {
    if (this.isConnected) {
      this.transmit();
      this.refuse(DisconnectReason.RequestByUser);
      this.transmit();
    }
    super.close();
    this.carrier.close();
  }

  onMessage(): void {
    if (this.isConnected) return this.intake.finish();
    this.state[State.MessagesDropped]++;
    this.refuse(DisconnectReason.ApplicationCrash);
  }

  onDrop(isDamaged: boolean): void {
    this.state[isDamaged ? State.FramesDamaged : State.MessagesDropped]++;
  }

  onControl(op: Op, start: number, end: number): void {
    // DeviceInfo follows a Nop, because the first packet after a new host attaches may be lost.
    if (op === Op.GetDeviceInfo) this.due = Op.Nop;
    else if (op === Op.LinkSetup) this.setUp(start, end);
    else if (op === Op.Disconnect) this.leave();
    else if (op !== Op.Ping && op !== Op.Loopback) this.onDrop(true);
    else if (!this.isConnected) this.refuse(DisconnectReason.ApplicationCrash);
    else if (op === Op.Loopback) this.startLoopback(start, end);
  }

  protected receive(): boolean {
    const { unpacker } = this;
    const at = unpacker.at;
    let hasRead = false;
    while (this.due === NONE && !this.isClosed) {
      if (!unpacker.run() || this.due !== NONE || this.isClosed) break;
      const length = this.carrier.read(this.incoming);
      if (length === undefined) {
        this.isStalled = false;
        return hasRead || unpacker.at !== at;
      }
      unpacker.at = this.packetSize;
      unpacker.end = this.packetSize + Math.min(length, this.packetSize);
      this.state[State.FramesReceived]++;
      this.renewLease();
      hasRead = true;
    }
    this.isStalled = true;
    return hasRead || unpacker.at !== at;
  }

  protected transmit(): boolean {
    const { packer, state } = this;
    const waiting = state[State.OutEnd];
    for (;;) {
      if (!this.isSealed) this.pack();
      if (packer.length === 0 || !this.carrier.write(this.outgoing, packer.length)) break;
      packer.length = 0;
      this.isSealed = this.isBeatDue = false;
      state[State.FramesSent]++;
      // Its pings cannot be read now, but a host that collects packets is there.
      if (this.isStalled) this.renewLease();
    }
    return state[State.OutEnd] < waiting;
  }

  protected lapse(): void {
    if (this.isConnected) this.refuse(DisconnectReason.Other);
  }

  private setUp(start: number, end: number): void {
    const reader = new BitReader();
    reader.open(this.bytes, start, end);
    const peerMaxMessage = readLinkSetup(reader, this.host.tables);
    if (reader.fault) return this.onDrop(true);
    if (peerMaxMessage < 0) return this.refuse(DisconnectReason.IncompatibleVersion);
    this.end(Op.LinkReady);
    this.host.connect(peerMaxMessage, true);
  }

  /** What the host sent before it left is still served. */
  private leave(): void {
    this.host.wake();
    this.end(NONE);
  }

  private refuse(reason: DisconnectReason): void {
    this.reason = reason;
    this.end(Op.Disconnect);
  }

  private end(answer: Op | typeof NONE): void {
    this.due = answer;
    if (!this.isSealed) this.packer.length = 0;
    this.packer.packed = 0;
    this.disconnect();
  }

  private startLoopback(start: number, end: number): void {
    const { bytes } = this;
    if (end - start < Setting.LoopbackHead) return this.onDrop(true);
    this.loopback = start;
    this.copies = this.copiesSent = 0;
    for (let index = 3; index >= 0; index--) this.copies = this.copies * 256 + bytes[start + index];
    if (this.copies > Setting.MostCopies) this.onDrop(false);
    else if (this.copies > 0) this.due = Op.Loopback;
  }

  private pack(): void {
    const { packer, state } = this;
    const { mailbox } = this.host;
    if (this.due !== NONE) return packer.length === 0 ? this.packAnswer(this.due) : undefined;
    let at = state[State.OutBase];
    while (at < state[State.OutEnd]) {
      const start = mailbox.startOf(at);
      const end = start + mailbox.lengthOf(at);
      if (!packer.message(this.bytes, start, end)) break;
      at = end;
    }
    trimOutbox(mailbox, at - state[State.OutBase]);
    if (packer.length === 0 && this.isBeatDue) packer.record(Op.Ping);
  }

  private packAnswer(op: Op): void {
    const { packer } = this;
    this.isSealed = true;
    this.due = op === Op.Nop ? Op.DeviceInfo : NONE;
    packer.record(op);
    if (op === Op.DeviceInfo) packer.length = this.packDeviceInfo();
    else if (op === Op.Loopback) this.packLoopback();
    else if (op === Op.Disconnect) {
      packer.byte(this.reason);
      if (this.reason === DisconnectReason.Other) packer.byte(0);
    }
    if (this.due === NONE) this.pumpSoon();
  }

  /** Returns its end, or 0 if it does not fit. */
  private packDeviceInfo(): number {
    const writer = new BitWriter();
    writer.open(this.bytes, Size.Header, this.packetSize);
    const end = writeDeviceInfo(writer, this.host.tables, this.state[State.MaxMessage]);
    return writer.fault ? 0 : end;
  }

  /** A lone copy keeps the host's seq, and several are numbered from 0. */
  private packLoopback(): void {
    const { bytes, packer, loopback } = this;
    const end = this.unpacker.end;
    bytes.copyWithin(Size.Header, loopback, end);
    for (let index = 0; index < 4; index++) packer.byte(0);
    for (let index = 0; index < 4 && this.copies > 1; index++) {
      packer.byte(this.copiesSent >> (index * 8));
    }
    packer.length = Size.Header + end - loopback;
    if (++this.copiesSent < this.copies) this.due = Op.Loopback;
  }
}

/** The packet link over any carrier. `openCarrier` is called once, by `serve`. */
export function packetTransport(
  openCarrier: (callbacks: PacketCallbacks) => PacketCarrier,
  clock: Clock,
  options: PacketLinkOptions = {},
): Transport {
  const { lease, backlog } = messageLinkSettings(options);
  const { packetSize = Setting.PacketSize } = options;
  if (!(packetSize >= Setting.LeastPacket && packetSize <= Size.MostPacket) || packetSize % 1) {
    throw new RangeError("packetSize must be from 32 to 1024");
  }
  return {
    clock,
    needs: { bytes: 2 * packetSize, words: 0, inboxSlack: backlog },
    open: (host) => new PacketLink(host, openCarrier, clock, packetSize, lease),
  };
}
