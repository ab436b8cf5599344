/** What a client can be given: roles, which hold for every device, and zones. */
export const ROLES = ["admin", "operator", "viewer"] as const;

export type Role = (typeof ROLES)[number];

export interface Grants {
  readonly roles: readonly Role[];
  readonly zones: readonly string[];
}

/** `floor-1` covers itself and `floor-1/room-1`, and not `floor-10`. */
export function covers(zone: string, name: string): boolean {
  return zone !== "" && (name === zone || name.startsWith(`${zone}/`));
}
