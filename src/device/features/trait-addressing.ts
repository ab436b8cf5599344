import { BitReader } from "../../codec/bit-reader.js";
import { Match, matchFullVersion } from "../../protocol/identity.js";
import { PathKind } from "../../protocol/messages.js";
import { isCompatible, type TraitAddress } from "../../protocol/tables.js";
import type { Core } from "../core.js";

function matches(reader: BitReader, address: TraitAddress): boolean {
  reader.take(2);
  if (reader.nibble() === PathKind.GlobalFull) {
    return matchFullVersion(reader, address.crate, address.version) === Match.Yes;
  }
  return (
    reader.unib32() === address.gid &&
    isCompatible(address.version, reader.unib32(), reader.unib32())
  );
}

/** Lets a path start at a trait that is named by its crate and version. */
export function traitAddressing(core: Core): void {
  const addresses = core.tables.traitAddresses!;
  const reader = new BitReader();
  core.routes.findTrait = (start, end) => {
    for (let index = 0; index < addresses.length; index++) {
      reader.open(core.mailbox.bytes, start, end);
      if (matches(reader, addresses[index])) return addresses[index].row;
    }
    return -1;
  };
}
