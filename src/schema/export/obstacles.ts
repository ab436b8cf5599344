import type { Api, NamedType, Type } from "../model.js";
import { fieldLists, innerTypes, isNamed, namedTypesOf, traitsOf } from "../walk.js";

function firstRecursive(types: NamedType[]): NamedType | undefined {
  const states = new Map<Type, "open" | "closed">();
  function visit(type: Type): NamedType | undefined {
    if (states.has(type)) return states.get(type) === "open" && isNamed(type) ? type : undefined;
    if (isNamed(type)) states.set(type, "open");
    for (const inner of innerTypes(type)) {
      const found = visit(inner);
      if (found) return found;
    }
    states.set(type, "closed");
    return undefined;
  }
  return types.map(visit).find(Boolean);
}

/** What this API uses that WireWeaver 0.4 cannot generate a client for, with one example each. */
export function obstaclesInRust(api: Api, withDefaults: boolean): string[] {
  const types = namedTypesOf(api.root);
  const resources = traitsOf(api.root).flatMap((trait) => trait.resources);
  const fields = types.flatMap((type) => fieldLists(type).flat());
  const cases: [example: { name: string } | undefined, what: string][] = [
    [
      fields.find(({ hasDefault }) => hasDefault && withDefaults),
      "defaults; --no-defaults leaves them out, and keeps the bytes",
    ],
    [firstRecursive(types), "recursive types"],
    [resources.find(({ kind, array }) => kind === "method" && array), "arrays of methods"],
    [
      resources.find((each) => each.kind === "property" && each.access === "const" && each.array),
      "arrays of constants",
    ],
    [
      resources.find(
        (each) => each.kind === "property" && /tuple|array/.test(each.error?.kind ?? ""),
      ),
      "a tuple or array as a property's error",
    ],
  ];
  return cases.flatMap(([example, what]) =>
    example ? `${example.name}: WireWeaver 0.4 does not read ${what}` : [],
  );
}
