/** What files from `wwx gen` import. Such files are stored, so nothing here may change or go. */
export { wideIntegers } from "../codec/wide-integers.js";
export { type Borrowed, type Sendable, views } from "../codec/views.js";
export type { ApiDefinition, TypeDefinition } from "./definition.js";
export * from "./features/index.js";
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
