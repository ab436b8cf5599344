import flash from "embedded:storage/flash";
import update, { type Update } from "embedded:update";
import type { FirmwareUpdateHandlers } from "#traits/firmware-update";
import * as portable from "./portable.js";

export type { Digest, ImageInfo, ImageStorage } from "./portable.js";
export type FirmwareUpdateOptions = Partial<portable.FirmwareUpdateOptions>;

/** It has no `read`: ESP-IDF may hold back the last bytes written, and checks the image itself. */
class OtaStorage implements portable.ImageStorage {
  readonly #partition = flash.open({ path: "nextota" });
  readonly capacity = this.#partition.status().size;
  #update: Update | undefined;

  // Appending erases block by block, where the other mode would stall to erase all at once.
  begin(size: number): void {
    this.#update = update.open({ partition: this.#partition, mode: "a", byteLength: size });
  }

  write(bytes: Uint8Array): void {
    this.#update!.write(bytes);
  }

  commit(): void {
    this.#update!.complete();
  }

  abort(): void {
    this.#update?.close();
    this.#update = undefined;
  }
}

/** The handlers of `ww_firmware_update::FirmwareUpdate`, by default over `embedded:update`. */
export function firmwareUpdate(options: FirmwareUpdateOptions = {}): FirmwareUpdateHandlers {
  return portable.firmwareUpdate({ ...options, storage: options.storage ?? new OtaStorage() });
}
