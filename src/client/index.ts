export { connect } from "./connect.js";
export { DeviceError, type ErrorCode } from "./errors.js";
export type {
  CallOptions,
  ConnectOptions,
  Constant,
  Device,
  Loss,
  Method,
  Property,
  ReadOnlyProperty,
  ResourceArray,
  Sink,
  Stream,
  StreamOptions,
  StreamSubscription,
  SubscribeOptions,
  Subscription,
  TraceRecord,
  WriteOnlyProperty,
} from "./types.js";
