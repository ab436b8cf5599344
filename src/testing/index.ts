export { type MemoryLink, memoryLink } from "./memory-link.js";
export { type InMemory, type InMemoryOptions, serveInMemory } from "./serve-in-memory.js";
export { type VirtualClock, virtualClock } from "./virtual-clock.js";
