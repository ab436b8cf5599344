import { BitReader } from "../../codec/bit-reader.js";
import { Limit } from "../../codec/program.js";
import type { Timer } from "../../link/link.js";
import { State } from "../../link/mailbox.js";
import { ErrorKind, MultiIndex, RequestKind } from "../../protocol/messages.js";
import { SeriesReader } from "../../protocol/series-reader.js";
import { Access, childOf, kindOf, Resource, Row } from "../../protocol/tables.js";
import type { Core } from "../core.js";
import { countOf, indexAt } from "./arrays.js";

const enum Index {
  /** The position chooses nothing. */
  Skip = -1,
  End = -2,
}

const enum Turn {
  /** Steps without an answer take no room, so only this makes a long series let timers run. */
  MostSteps = 64,
}

/**
 * MultiCall, MultiRead and MultiWrite. The request stays in the inbox, which may move it, and is
 * read anew on every turn. Its position is in `core.progress`.
 */
class Series {
  private readonly series = new SeriesReader();
  /** Walks the payloads of Different. Between steps its cursors count from their start. */
  private readonly payloads = new BitReader();
  private payloadsLeft = 0;
  /** The id of the latest deferred call that a step has made. */
  private pendingId = 0;
  private readonly timer: Timer;

  constructor(private readonly core: Core) {
    this.timer = core.clock.timer(() => {
      this.timer.stop();
      core.wake();
    });
    core.onDisconnect(() => this.timer.stop());
  }

  resume(): void {
    this.timer.start(1);
  }

  /** Returns whether the series is over. */
  run(row: number, isArray: boolean): boolean {
    const core = this.core;
    const state = core.mailbox.state;
    const depth = core.depth;
    const isSound = this.series.parse(core.request);
    if (core.progress === 0 && !this.begin(row, isArray, isSound)) return true;
    // Each kind of series follows the kind of its steps.
    const stepKind = core.request.kind - 1;
    for (let steps = 0; steps < Turn.MostSteps; steps++) {
      if (this.pendingId && core.deferred!.isPending(this.pendingId)) return false;
      const maxEvent = state[State.MaxEvent];
      if (state[State.Paused] || maxEvent === 0 || core.events.room(0) < maxEvent) return false;
      core.depth = depth;
      const index = this.indexAt(row, isArray, stepKind);
      if (index === Index.End) return true;
      core.progress++;
      if (index === Index.Skip) continue;
      const newest = core.deferred?.newest;
      core.request.kind = stepKind;
      this.step(row, isArray, index);
      if (core.deferred?.newest !== newest) this.pendingId = core.deferred!.newest;
    }
    this.resume();
    return false;
  }

  /** Returns false, having answered, if the series cannot be served. */
  private begin(row: number, isArray: boolean, isSound: boolean): boolean {
    const { core, series, payloads } = this;
    const needsId = isArray && kindOf(core.tables.rows, row) === Resource.Trait;
    let error: ErrorKind | undefined;
    this.pendingId = 0;
    if (!isSound || series.count > Limit.Count) error = ErrorKind.ArrayIndexDesFailed;
    else if (needsId !== series.resourceId >= 0) error = ErrorKind.BadPath;
    else if (series.isDifferent && !this.checkPayloads()) error = ErrorKind.ArgsDesFailed;
    if (error !== undefined) core.reject(error);
    else if (series.isDifferent) {
      payloads.open(series.bytes, series.start, series.end);
      this.payloadsLeft = payloads.pop();
      this.shiftPayloads(-series.start);
    }
    return error === undefined;
  }

  private checkPayloads(): boolean {
    const { series, payloads } = this;
    payloads.open(series.bytes, series.start, series.end);
    for (let count = payloads.pop(); count > 0 && !payloads.fault; count--)
      payloads.take(payloads.pop());
    return !payloads.fault;
  }

  private shiftPayloads(bytes: number): void {
    this.payloads.front += bytes * 8;
    this.payloads.back += bytes * 2;
  }

  private indexAt(row: number, isArray: boolean, stepKind: RequestKind): number {
    const { core, series } = this;
    const position = core.progress;
    if (series.indexKind !== MultiIndex.All)
      return position < series.count ? series.indexAt(position) : Index.End;
    if (isArray) {
      const indices = core.routes.arrays!.validIndices(row);
      const count = indices === undefined ? 0 : Math.min(countOf(indices), Limit.Count);
      return position < count ? indexAt(indices!, position) : Index.End;
    }
    if (position >= core.word(row, Row.ChildCount)) return Index.End;
    const child = core.word(row, Row.FirstChild) + position;
    return this.allows(child, stepKind) ? core.word(child, Row.Id) : Index.Skip;
  }

  private allows(row: number, stepKind: RequestKind): boolean {
    const core = this.core;
    const kind = kindOf(core.tables.rows, row);
    if (core.word(row, Row.Kind) & Access.Array) return false;
    if (stepKind === RequestKind.Call) return kind === Resource.Method;
    if (stepKind === RequestKind.Write && kind === Resource.Sink) return true;
    return (
      kind === Resource.Property &&
      core.word(row, stepKind === RequestKind.Read ? Row.Output : Row.Input) !== 0
    );
  }

  private step(row: number, isArray: boolean, index: number): void {
    const core = this.core;
    const rows = core.tables.rows;
    if (!this.loadPayload()) return core.reject(ErrorKind.ArgsDesFailed);
    if (isArray && !core.routes.arrays!.enter(row, index)) return;
    if (kindOf(rows, row) === Resource.Trait) {
      row = childOf(rows, row, isArray ? this.series.resourceId : index);
      if (row === 0) return core.reject(ErrorKind.BadPath);
      if (core.word(row, Row.Kind) & Access.Array) return core.routes.arrays!.serveWhole(row);
      if (kindOf(rows, row) === Resource.Trait) return core.reject(ErrorKind.OperationNotSupported);
    }
    core.perform(row);
  }

  private loadPayload(): boolean {
    const { series, payloads } = this;
    const request = this.core.request;
    request.start = series.start;
    request.end = series.end;
    if (!series.isDifferent) return true;
    if (this.payloadsLeft === 0) return false;
    this.payloadsLeft--;
    this.shiftPayloads(series.start);
    const length = payloads.pop();
    request.start = payloads.take(length);
    request.end = request.start + length;
    this.shiftPayloads(-series.start);
    return true;
  }
}

export function series(core: Core): void {
  const runner = new Series(core);
  core.routes.series = (row, isArray) => runner.run(row, isArray);
  core.routes.resume = () => runner.resume();
}
