// The little that the traits use of their host. See ../device/xs-modules.d.ts.

declare module "embedded:io/digital" {
  const Digital: import("./gpio/pin.js").DigitalClass;
  export default Digital;
}

declare module "embedded:storage/key-value" {
  const keyValue: {
    open(options: {
      path: string;
      format: "string";
    }): import("./user-info/portable.js").TextStorage;
  };
  export default keyValue;
}

declare module "embedded:storage/flash" {
  const flash: {
    open(options: { path: string }): { status(): { size: number } };
  };
  export default flash;
}

declare module "embedded:update" {
  export interface Update {
    write(bytes: Uint8Array): void;
    complete(): void;
    close(): void;
  }
  const update: {
    open(options: { partition: object; mode: "a"; byteLength: number }): Update;
  };
  export default update;
}
