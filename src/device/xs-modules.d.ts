// The little that the runtime uses of its host. Moddable's own typings declare globals that clash
// with Node's, which the rest of this package is compiled with.

declare module "time" {
  const Time: { readonly ticks: number };
  export default Time;
}

declare module "timer" {
  const Timer: {
    set(callback: () => void, delay?: number, interval?: number): object;
    repeat(callback: () => void, interval: number): object;
    schedule(id: object, delay?: number, interval?: number): void;
    clear(id: object | undefined): void;
  };
  export default Timer;
}

declare module "embedded:io/serial" {
  const Serial: new (options: object) => import("../link/link.js").Port;
  export default Serial;
}
