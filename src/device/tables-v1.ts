// What files from `wwx gen` import. Such files are stored, so nothing here may change or go. Only
// their JavaScript uses the values, which therefore have no typings.

/** @internal */
export { wideIntegers } from "../codec/wide-integers.js";
export type { Borrowed, Sendable } from "../codec/views.js";
/** @internal */
export { views } from "../codec/views.js";
export type { ApiDefinition, TypeDefinition } from "./definition.js";
/** @internal */
export * from "./features/index.js";
/** @internal */
export { unpack } from "./unpack.js";
export type {
  ArrayOf,
  ChannelHandle,
  MethodHandle,
  MethodHandler,
  Mountable,
  PropertyHandle,
  Readable,
  Result,
  SinkHandler,
  StreamHandle,
  StreamHandler,
  Writable,
} from "./handlers.js";
