import type { IntegerType, Type } from "../model.js";

export function integer(signed: boolean, bits: number): IntegerType {
  return { kind: "integer", signed, bits, align: "byte" };
}

const WIDTHS = [32, 64];

/** By their names in a layout. An enum is its number, so that it stays open to new values. */
export const SCALARS = new Map<string, Type>([
  ["double", { kind: "float", bits: 64 }],
  ["float", { kind: "float", bits: 32 }],
  ["bool", { kind: "bool" }],
  ["string", { kind: "string" }],
  ["bytes", { kind: "vec", element: integer(false, 8) }],
  ["enum", integer(true, 32)],
  ...["int", "sint", "sfixed", "uint", "fixed"].flatMap((family) =>
    WIDTHS.map((bits): [string, Type] => [family + bits, integer(/^[is]/.test(family), bits)]),
  ),
]);
