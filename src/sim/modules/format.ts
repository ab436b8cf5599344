export type Format = "buffer" | "number";

export function checkedFormat(format: unknown): Format {
  if (format === "buffer" || format === "number") return format;
  throw new RangeError("invalid format");
}
