/** How a call fails. */
import { status as Code } from "@grpc/grpc-js";
import { DeviceError, type ErrorCode, messageOf } from "../client/errors.js";

export { Code };

/** Thrown by a guard or a handler, it ends the call with this status. */
export class StatusError extends Error {
  override readonly name = "StatusError";

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }
}

/** Whatever is not here means that the device is out of reach. */
const DEVICE_CODES: Partial<Record<ErrorCode, Code>> = {
  "bad-value": Code.INVALID_ARGUMENT,
  "bad-request": Code.INVALID_ARGUMENT,
  "bad-index": Code.OUT_OF_RANGE,
  "too-large": Code.RESOURCE_EXHAUSTED,
  busy: Code.RESOURCE_EXHAUSTED,
  overflow: Code.RESOURCE_EXHAUSTED,
  "resource-missing": Code.UNIMPLEMENTED,
  unsupported: Code.UNIMPLEMENTED,
  "no-introspection": Code.UNIMPLEMENTED,
  "resource-changed": Code.FAILED_PRECONDITION,
  incompatible: Code.FAILED_PRECONDITION,
  timeout: Code.DEADLINE_EXCEEDED,
  aborted: Code.CANCELLED,
  cancelled: Code.CANCELLED,
  "handler-failed": Code.UNKNOWN,
  "bad-reply": Code.INTERNAL,
};

/** Nothing, for an error that is a fault of the gateway's own. */
export function asStatus(error: unknown): StatusError | undefined {
  if (error instanceof StatusError) return error;
  if (!(error instanceof DeviceError)) return undefined;
  // The gateway encodes by the device's own description, so the device's limits are the likely cause.
  const hint = error.code === "bad-request" ? "; check the nesting against its maxDepth" : "";
  return new StatusError(DEVICE_CODES[error.code] ?? Code.UNAVAILABLE, messageOf(error) + hint);
}
