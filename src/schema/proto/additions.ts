/** What a .proto file adds to the model. None of it changes a value's bytes. */
import type { Api, Crate, IntegerType } from "../model.js";

/** Names for some values of an integer. */
export interface Enumeration {
  name: string;
  crate: Crate;
  docs: string[];
  values: { name: string; value: number; docs: string[] }[];
}

export interface EnumNumber extends IntegerType {
  enumeration?: Enumeration;
}

export interface DescribedApi extends Api {
  /** The descriptors and layout that it was made from; see embedded.ts. */
  protobuf?: Uint8Array;
}
