// The C functions of wwx_natives.h. Each says in C what it takes.
declare module "wireweaver-xs/native" {
  export function createCodec(...parts: unknown[]): object;
  export function createServer(...parts: unknown[]): object;
  export function attachPort(this: object, ...parts: unknown[]): void;
  export function attempt(
    run: unknown,
    receiver: unknown,
    args: readonly unknown[],
    thrown: unknown,
  ): unknown;
  export const decode: unknown;
  export const next: unknown;
  export const encode: unknown;
  export const drain: unknown;
  export const receive: unknown;
  export const transmit: unknown;
}
