/** What `encode` and `decode` share. */
import type { Command } from "commander";
import { findNamed, suggestName } from "../client/json-names.js";
import type { Programs } from "../codec/program.js";
import { compileTypes } from "../compiler/type-programs.js";
import { loadSchema } from "../schema/load.js";
import type { Api, NamedType } from "../schema/model.js";
import { ROOT_OPTION, SCHEMA_ARGUMENT } from "./usage.js";

export interface ValueOptions {
  root?: string;
  json?: boolean;
}

export function typeArguments(command: Command): Command {
  return command
    .argument(...SCHEMA_ARGUMENT)
    .argument("<Type>", "a struct or enum, as Name or crate::Name")
    .option(...ROOT_OPTION);
}

/** A bare name means the schema's own type, else the only one of that name in another crate. */
function findType(api: Api, typed: string): NamedType {
  const qualified = api.types.map((type) => ({ name: `${type.crate.name}::${type.name}`, type }));
  const own = api.types.filter((type) => type.crate.name === api.crate.name);
  const found = findNamed(own, typed) ?? findNamed(qualified, typed)?.type;
  if (found) return found;
  const others = qualified.filter(({ type }) => findNamed([type], typed));
  if (others.length === 1) return others[0].type;
  if (others.length > 1) {
    throw new Error(`${typed} is ambiguous. Write ${others.map(({ name }) => name).join(" or ")}.`);
  }
  throw new Error(`the schema has no type ${typed}. ${suggestName(api.types, typed)}`);
}

export async function loadType(
  schema: string,
  name: string,
  { root }: ValueOptions,
): Promise<{ type: NamedType; programs: Programs; address: number }> {
  const type = findType((await loadSchema(schema, { root })).api, name);
  const { programs, addresses } = compileTypes([type]);
  return { type, programs, address: addresses[0] };
}
