import { ErrorKind, EventKind, RequestKind } from "../../protocol/messages.js";
import { Row } from "../../protocol/tables.js";
import type { Core } from "../core.js";
import { Thrown } from "../engine.js";
import { ArrayOf, type ValidIndices } from "../handlers.js";

type Range = Exclude<ValidIndices, number | readonly number[]>;

function isList(indices: ValidIndices): indices is readonly number[] {
  return typeof indices === "object" && "length" in indices;
}

function isIndex(value: unknown): boolean {
  return typeof value === "number" && value >>> 0 === value;
}

function isValid(indices: unknown): indices is ValidIndices {
  if (typeof indices !== "object" || indices === null) return isIndex(indices);
  if (Array.isArray(indices)) return indices.every(isIndex);
  return isIndex((indices as Range).start) && isIndex((indices as Range).end);
}

export function countOf(indices: ValidIndices): number {
  if (typeof indices === "number") return indices;
  return isList(indices) ? indices.length : Math.max(indices.end - indices.start, 0);
}

export function indexAt(indices: ValidIndices, position: number): number {
  if (typeof indices === "number") return position;
  return isList(indices) ? indices[position] : indices.start + position;
}

function includes(indices: ValidIndices, index: number): boolean {
  if (typeof indices === "number") return index < indices;
  return isList(indices) ? indices.includes(index) : index >= indices.start && index < indices.end;
}

/** Arrays of any resource, whose indices the firmware may change at any time. */
export function arrays(core: Core): void {
  /** By row. */
  const sources: ArrayOf<unknown>["indices"][] = [];
  const range = [0, 0];
  const answer = { tag: "Range", value: range as readonly number[] };

  function validIndices(row: number): ValidIndices | undefined {
    const source = sources[row];
    if (typeof source !== "function") return source;
    const indices = core.attempt(source, undefined, core.withIndices(0));
    core.lender.release();
    if (isValid(indices)) return indices;
    const error =
      indices instanceof Thrown ? indices.error : core.misbound(row, "an array with valid indices");
    core.fail(core.request.seq, error);
    return undefined;
  }

  core.indices = new Array<number>(core.tables.arrayDepth).fill(0);
  core.routes.arrays = {
    validIndices,

    bind(row, handler) {
      if (
        !(handler instanceof ArrayOf) ||
        !(typeof handler.indices === "function" || isValid(handler.indices))
      ) {
        throw core.misbound(row, "array(indices, handler)");
      }
      sources[row] = handler.indices;
      return handler.element;
    },

    enter(row, index) {
      const indices = validIndices(row);
      if (indices === undefined) return false;
      const isIncluded = includes(indices, index);
      if (isIncluded) core.indices[core.depth++] = index;
      else core.reject(ErrorKind.BadIndex);
      return isIncluded;
    },

    serveWhole(row) {
      const { kind, seq } = core.request;
      if (kind !== RequestKind.Read) return core.reject(ErrorKind.ExpectedArrayIndexGotNone);
      const indices = validIndices(row);
      if (indices === undefined) return;
      if (isList(indices)) {
        answer.tag = "List";
        answer.value = indices;
      } else {
        range[0] = indexAt(indices, 0);
        range[1] = range[0] + countOf(indices);
        answer.tag = "Range";
        answer.value = range;
      }
      core.events.answer(seq, EventKind.ReadValue, core.word(0, Row.ValidIndices), answer);
    },
  };
}
