export { type Bump, bumpDue } from "./bump.js";
export { compareApis, type Finding } from "./compare-apis.js";
