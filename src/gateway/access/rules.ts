/** Who may call what. Services class their methods and filter their lists through this file. */
import type { DescMethod, DescService } from "@bufbuild/protobuf";
import { MethodOptions_IdempotencyLevel } from "@bufbuild/protobuf/wkt";
import type { Call } from "../call.js";
import { covers, type Grants } from "./grants.js";

/**
 * - `public`: anyone, even without credentials.
 * - `list`: anyone with a role or a zone. The handler shows only what `maySee` allows.
 * - `read`: every role, and zones that cover the call's target.
 * - `write`: operators, admins, and zones that cover the target.
 * - `other`: admins, and zones that cover the target.
 * - `admin`: admins alone.
 */
export type Access = "public" | "list" | "read" | "write" | "other" | "admin";

type Rule = Access | ((call: Call) => Access);

/** What the guard leaves in `call.caller`. */
export interface Caller extends Grants {
  /** How it proved who it is, if it did. */
  readonly proof?: "token" | "certificate";
}

const rules = new WeakMap<DescMethod, Rule>();

/** Classes all methods of a service, or some by name. The rest go by their first word. */
export function classify(service: DescService, classes: Rule | Record<string, Rule>): void {
  if (typeof classes !== "object") {
    return service.methods.forEach((method) => rules.set(method, classes));
  }
  for (const [name, rule] of Object.entries(classes)) {
    const method = service.methods.find((one) => one.name === name);
    if (!method) throw new Error(`${service.typeName} has no method ${name}`);
    rules.set(method, rule);
  }
}

/** Only a whole word counts: `Listen` is not a `List`. */
function byVerb({ name, idempotency }: DescMethod): Access {
  if (idempotency === MethodOptions_IdempotencyLevel.NO_SIDE_EFFECTS) return "read";
  if (/^(Get|List|Pull|Describe)(?![a-z])/.test(name)) return "read";
  return /^(Create|Update|Delete)(?![a-z])/.test(name) ? "write" : "other";
}

export function accessOf(call: Call): Access {
  const rule = rules.get(call.method) ?? byVerb(call.method);
  return typeof rule === "function" ? rule(call) : rule;
}

export function permits({ roles, zones }: Grants, access: Access, target?: string): boolean {
  if (access === "public" || roles.includes("admin")) return true;
  if (access === "admin") return false;
  if (access === "list") return roles.length > 0 || zones.length > 0;
  if (target !== undefined && zones.some((zone) => covers(zone, target))) return true;
  if (access === "read") return roles.length > 0;
  return access === "write" && roles.includes("operator");
}

/** Whether a list may show this name. Only a gateway without a guard has calls without a caller. */
export function maySee(call: Call, name: string): boolean {
  return call.caller === undefined || permits(call.caller as Caller, "read", name);
}
