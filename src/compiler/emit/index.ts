import type { Api } from "../../schema/model.js";
import { compileApi, type CompileOptions } from "../tables.js";
import { Identifiers } from "./identifiers.js";
import { emitModule } from "./module.js";
import { emitTypings } from "./typings.js";

export interface Emitted {
  /** The text of the .js file. */
  module: string;
  /** The text of the .d.ts file. */
  typings: string;
}

export function emit(api: Api, options: CompileOptions = {}): Emitted {
  const names = new Identifiers(api);
  return { module: emitModule(compileApi(api, options), names), typings: emitTypings(api, names) };
}
