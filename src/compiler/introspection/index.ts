export { describe, type Description } from "./describe.js";
export { layoutHash } from "./layout-hash.js";
export { readDescription } from "./read-description.js";
