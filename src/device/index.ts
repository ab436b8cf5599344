export { copy } from "../codec/views.js";
export type { Borrowed, BytesView, ListView, Sendable, StringView } from "../codec/views.js";
export type { Clock, Timer, Transport } from "../link/link.js";
export type { ServeOptions } from "./core.js";
export { array, deferred, ok, onMount } from "./handlers.js";
export type { Counters, RequestId, Result, Server, Sideband, ValidIndices } from "./handlers.js";
export { serve } from "./serve.js";
