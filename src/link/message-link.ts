import { Intake } from "./intake.js";
import type { Clock, Link, LinkHost, Timer } from "./link.js";
import { State } from "./mailbox.js";
import { inboxRoom } from "./queues.js";

export interface MessageLinkOptions {
  /** How long the host may be silent before its connection ends, in ms. 5000 by default. */
  lease?: number;
  /** Bytes for waiting requests, beyond one of `maxMessage`. 512 by default. */
  backlog?: number;
}

const enum Setting {
  /** Above the 3 s between the pings of WireWeaver's USB host. */
  Lease = 5000,
  LeastLease = 500,
  Backlog = 512,
  LeastBacklog = 64,
  MostBacklog = 0x7ff0,
  Tick = 250,
  TicksPerBeat = 4,
  /** After so many rounds, timers and other callbacks get their turn. */
  Rounds = 32,
}

/** Checks the options and fills in the defaults. */
export function messageLinkSettings({
  lease = Setting.Lease,
  backlog = Setting.Backlog,
}: MessageLinkOptions): Required<MessageLinkOptions> {
  if (!(lease >= Setting.LeastLease)) throw new RangeError("lease must be at least 500");
  if (!(backlog >= Setting.LeastBacklog && backlog <= Setting.MostBacklog)) {
    throw new RangeError("backlog must be from 64 to 32752");
  }
  return { lease, backlog: backlog | 0 };
}

/** What the device ends of the packet and WebSocket links share: the order of work, and the lease. */
export abstract class MessageLink implements Link {
  protected readonly bytes: Uint8Array;
  protected readonly state: Int32Array;
  protected readonly intake: Intake;
  /** Input is waiting, and cannot be taken yet. */
  protected isStalled = false;
  protected isClosed = false;
  /** Whether to show the host a sign of life. */
  protected isBeatDue = false;
  private readonly ticker: Timer;
  private readonly soon: Timer;
  private readonly leaseTicks: number;
  private readonly beatTicks: number;
  private silence = 0;
  private ticks = 0;
  private isPumping = false;
  private isPumpDue = false;

  constructor(
    protected readonly host: LinkHost,
    clock: Clock,
    lease: number,
  ) {
    this.bytes = host.mailbox.bytes;
    this.state = host.mailbox.state;
    this.intake = new Intake(host);
    this.leaseTicks = Math.ceil(lease / Setting.Tick);
    this.beatTicks = Math.max(Math.min(this.leaseTicks >> 2, Setting.TicksPerBeat), 1);
    this.ticker = clock.timer(() => this.tick());
    this.soon = clock.timer(() => {
      this.soon.stop();
      this.isPumpDue = false;
      this.pump();
    });
  }

  /** Firmware is in the middle of a call here, so requests are served later. */
  flush(): void {
    if (this.isPumping) return;
    const hasSent = this.transmit();
    if (this.isStalled || (hasSent && this.serverWaits)) this.pumpSoon();
  }

  close(): void {
    this.isClosed = true;
    this.ticker.close();
    this.soon.close();
  }

  /** Takes what input it can, and returns whether there was any. */
  protected abstract receive(): boolean;
  /** Sends what it can, and returns whether the outbox has shrunk. */
  protected abstract transmit(): boolean;
  protected abstract lapse(): void;

  protected get isConnected(): boolean {
    return this.state[State.MaxEvent] > 0;
  }

  /** To be called once nothing in a constructor can fail any more. */
  protected startTicking(): void {
    this.ticker.start(Setting.Tick);
  }

  protected renewLease(): void {
    this.silence = 0;
  }

  protected disconnect(): void {
    this.intake.length = 0;
    this.isBeatDue = false;
    this.host.disconnect();
  }

  protected pump(): void {
    if (this.isPumping || this.isClosed) return;
    this.isPumping = true;
    const { host } = this;
    let hasMore = true;
    let hasSent = false;
    for (let round = 0; hasMore && round < Setting.Rounds && !this.isClosed; round++) {
      const hasReceived = this.receive();
      const room = inboxRoom(host.mailbox);
      host.wake();
      hasSent = !this.isClosed && this.transmit();
      hasMore = hasReceived || inboxRoom(host.mailbox) > room;
    }
    this.isPumping = false;
    if (hasMore || (hasSent && this.serverWaits)) this.pumpSoon();
  }

  protected pumpSoon(): void {
    if (this.isPumpDue || this.isClosed) return;
    this.isPumpDue = true;
    this.soon.start(1);
  }

  /** Counts ticks and not time, so that a handler which blocks for long costs no connection. */
  protected tick(): void {
    if (this.silence++ === this.leaseTicks) this.lapse();
    if (++this.ticks >= this.beatTicks) {
      this.ticks = 0;
      this.isBeatDue = this.isConnected;
    }
    this.pump();
  }

  /** Whether the server has work that may have lacked room in the outbox. */
  private get serverWaits(): boolean {
    const { state } = this;
    return state[State.Chores] > 0 || state[State.InStart] < state[State.InEnd];
  }
}
