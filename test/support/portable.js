// Carries values that JSON cannot hold between Node and XS. Runs on both.

export function toHex(bytes) {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function fromHex(hex) {
  const digits = hex.replace(/ /g, "");
  return Uint8Array.from({ length: digits.length / 2 }, (_, index) => {
    return parseInt(digits.slice(index * 2, index * 2 + 2), 16);
  });
}

function mapParts(value, convert) {
  if (Array.isArray(value)) return value.map(convert);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, convert(part)]));
}

export function pack(value) {
  if (value === undefined) return { $: "undefined" };
  if (typeof value === "bigint") return { $: "bigint", text: String(value) };
  if (typeof value === "string")
    return { $: "string", codes: Array.from(value, (each) => each.codePointAt(0)) };
  if (value instanceof Uint8Array) return { $: "bytes", text: toHex(value) };
  // As bits, so that nothing depends on how an engine prints numbers.
  if (typeof value === "number" && !Object.is(value | 0, value)) {
    return {
      $: "number",
      text: Number.isNaN(value) ? "" : toHex(new Uint8Array(Float64Array.of(value).buffer)),
    };
  }
  return typeof value === "object" && value !== null ? mapParts(value, pack) : value;
}

export function unpack(value) {
  if (typeof value !== "object" || value === null) return value;
  if (value.$ === "undefined") return undefined;
  if (value.$ === "bigint") return BigInt(value.text);
  if (value.$ === "string") return value.codes.map((code) => String.fromCodePoint(code)).join("");
  if (value.$ === "bytes") return fromHex(value.text);
  if (value.$ === "number")
    return value.text ? new Float64Array(fromHex(value.text).buffer)[0] : NaN;
  return mapParts(value, unpack);
}
