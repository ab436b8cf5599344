/** The standard traits for clients: definitions for `device.trait`, and helpers. */
export { BoardInfo, type BoardInfoClient } from "#traits/board-info";
export { CanBus, type CanBusClient } from "#traits/can-bus";
export { Counters, type CountersClient } from "#traits/counters";
export { EmbeddedLog, type EmbeddedLogClient } from "#traits/embedded-log";
export { FirmwareUpdate, type FirmwareUpdateClient } from "#traits/firmware-update";
export { Bank as Gpio, type BankClient as GpioClient } from "#traits/gpio";
export { Indication, type IndicationClient } from "#traits/indication";
export { RegisterAccess, type RegisterAccessClient } from "#traits/register-access";
export {
  UserInfo as DeviceUserInfo,
  type UserInfoClient as DeviceUserInfoClient,
} from "#traits/user-info";

export { type Board, readBoardInfo } from "./board-info.js";
export { receiveCanFrames, sendCanFrame } from "./can-bus.js";
export { readCounters, watchCounters } from "./counters.js";
export { onEachDevice } from "./each-device.js";
export { type LogEntry, readLog } from "./embedded-log.js";
export {
  updateFirmware,
  type UpdateOptions,
  type UpdateProgress,
  type UpdateResult,
} from "./firmware-update.js";
export { type GpioPin, gpioPin } from "./gpio.js";
export { type Registers, registersOf } from "./register-access.js";
export { TraitError } from "./trait-error.js";
export { readUserInfo, writeUserInfo } from "./user-info.js";
