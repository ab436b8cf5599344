/** What a gateway remembers between runs: small files in a folder that only its owner can read. */
import * as fs from "node:fs";
import { join } from "node:path";

export class State {
  readonly #inMemory = new Map<string, string>();

  /** Without a folder, nothing outlasts the process. */
  constructor(readonly folder?: string) {
    if (folder === undefined) return;
    try {
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new Error(`cannot keep state in ${folder}: ${(error as Error).message}`);
    }
  }

  readText(name: string): string | undefined {
    if (this.folder === undefined) return this.#inMemory.get(name);
    const path = join(this.folder, name);
    return fs.existsSync(path) ? fs.readFileSync(path, "utf8") : undefined;
  }

  /** A crash at any moment leaves the old file or the new. */
  writeText(name: string, text: string): void {
    if (this.folder === undefined) return void this.#inMemory.set(name, text);
    const path = join(this.folder, name);
    const draft = `${path}.${process.pid}.tmp`;
    try {
      fs.writeFileSync(draft, text, { mode: 0o600, flush: true });
      fs.renameSync(draft, path);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    this.#syncFolder(this.folder);
  }

  /** Reads a JSON object whose `version` must be this one. */
  read<Value>(name: string, version: number): Value | undefined {
    const text = this.readText(name);
    if (text === undefined) return undefined;
    const path = join(this.folder ?? "", name);
    let stored: { version?: unknown } | null;
    try {
      stored = JSON.parse(text) as typeof stored;
    } catch {
      throw new Error(
        `${path} is damaged: it is not JSON. Restore it, or delete it to start anew.`,
      );
    }
    if (stored?.version === version) return stored as Value;
    const found = JSON.stringify(stored?.version) ?? "none";
    throw new Error(`${path} has version ${found}, and this wireweaver-xs reads ${version}`);
  }

  write(name: string, version: number, value: object): void {
    this.writeText(name, `${JSON.stringify({ version, ...value }, null, 2)}\n`);
  }

  remove(name: string): void {
    if (this.folder === undefined) return void this.#inMemory.delete(name);
    fs.rmSync(join(this.folder, name), { force: true });
    this.#syncFolder(this.folder);
  }

  #syncFolder(folder: string): void {
    if (process.platform === "win32") return;
    const descriptor = fs.openSync(folder, "r");
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  }
}
