export { type Bump, bumpDue } from "./bump.js";
export { compareApis, type Finding, refusals } from "./compare-apis.js";
export { type Change, compareResources, type Direction } from "./compare-resources.js";
