/**
 * The crates that ship with this package, by the name or alias that a schema uses. Each value is a
 * folder under src/traits that holds a Cargo.toml.
 */
export const STANDARD_CRATES: ReadonlyMap<string, string> = new Map([]);
