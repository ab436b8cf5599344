/** Reads JSON as people type it, and as shells leave it: quotes are optional around plain words. */
import { ValueError } from "../codec/errors.js";

const MAX_DEPTH = 512;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const SPACE = /\s*/y;
const WORD = /[^\s,:[\]{}"']+/y;
const LITERALS = new Map<string, unknown>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

/** A number that a double would round to another integer, or to Infinity, stays exact. */
function valueOfWord(word: string): unknown {
  if (LITERALS.has(word)) return LITERALS.get(word);
  if (!NUMBER.test(word)) return word;
  const number = Number(word);
  if (/^-?\d{16,400}$/.test(word) && !Number.isSafeInteger(number)) return BigInt(word);
  return Number.isFinite(number) ? number : word;
}

class Parser {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): unknown {
    const value = this.value(0);
    if (this.peek() !== undefined) this.fail("the end");
    return value;
  }

  private fail(expected: string): never {
    const rest = this.text.slice(this.at, this.at + 20);
    const place = rest ? `at ${JSON.stringify(rest)}` : "at the end";
    throw new ValueError([], `not valid JSON: expected ${expected} ${place}`);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private peek(): string | undefined {
    this.match(SPACE);
    return this.text[this.at];
  }

  private takes(char: string): boolean {
    const isNext = this.peek() === char;
    if (isNext) this.at++;
    return isNext;
  }

  private quoted(): string | undefined {
    const quote = this.peek();
    if (quote !== '"' && quote !== "'") return undefined;
    let end = this.at + 1;
    while (end < this.text.length && this.text[end] !== quote) {
      end += this.text[end] === "\\" ? 2 : 1;
    }
    if (end >= this.text.length) this.fail("a closing quote for the string");
    const body = this.text.slice(this.at + 1, end).replace(/\\.|"/g, (found) => {
      return found === '"' ? '\\"' : found === "\\'" ? "'" : found;
    });
    try {
      const text = JSON.parse(`"${body}"`) as string;
      this.at = end + 1;
      return text;
    } catch {
      return this.fail("a string with valid escapes");
    }
  }

  private members(close: string, member: () => void): void {
    while (!this.takes(close)) {
      member();
      if (!this.takes(",") && this.peek() !== close) this.fail(`a comma or ${close}`);
    }
  }

  private value(depth: number): unknown {
    if (depth > MAX_DEPTH) {
      throw new ValueError([], `the JSON is nested deeper than the limit of ${MAX_DEPTH}`);
    }
    if (this.takes("[")) {
      const elements: unknown[] = [];
      this.members("]", () => elements.push(this.value(depth + 1)));
      return elements;
    }
    if (this.takes("{")) {
      const entries = new Map<string, unknown>();
      this.members("}", () => {
        const key = this.quoted() ?? this.match(WORD) ?? this.fail("a name");
        if (entries.has(key)) throw new ValueError([key], "given twice");
        if (!this.takes(":")) this.fail("a colon");
        entries.set(key, this.value(depth + 1));
      });
      return Object.fromEntries(entries);
    }
    return this.quoted() ?? valueOfWord(this.match(WORD) ?? this.fail("a value"));
  }
}

/** Throws a ValueError. Integers beyond 2^53 come out as bigints. */
export function parseJson(text: string): unknown {
  return new Parser(text).document();
}

/** Takes `0a1b`, `0A 1B`, `0x0a, 0x1b` and `0a:1b`. Returns undefined for anything else. */
export function parseHex(text: string): Uint8Array | undefined {
  const groups = text.split(/[\s,:_-]+/).map((group) => group.replace(/^0x(?=.)/i, ""));
  if (groups.some((group) => group.length % 2 === 1 || /[^0-9a-f]/i.test(group))) return undefined;
  return Uint8Array.from(groups.join("").match(/../g) ?? [], (pair) => parseInt(pair, 16));
}
