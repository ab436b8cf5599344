export { arrays } from "./arrays.js";
export { channels } from "./channels.js";
export { introspection } from "./introspection.js";
export { properties } from "./properties.js";
export { series } from "./series.js";
export { traitAddressing } from "./trait-addressing.js";
