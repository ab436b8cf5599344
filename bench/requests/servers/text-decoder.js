// protobufjs makes one when it loads. This XS has none, and the workloads have no strings to decode.
globalThis.TextDecoder = class {};
