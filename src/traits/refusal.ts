/** The failed Result of an error enum's variant. Allocates, so keep it off steady traffic. */
export function refusal<const Failure>(error: Failure): { ok: false; error: Failure } {
  return { ok: false, error };
}

/** A variant without fields, to be made once and preloaded. */
/*#__NO_SIDE_EFFECTS__*/
export function variant<const Tag extends string>(tag: Tag): { readonly tag: Tag } {
  return Object.freeze({ tag });
}

/** Shortens text that goes into an error, so that the answer fits a message. */
export function clipped(text: string, maxMessage: number): string {
  let kept = "";
  let room = maxMessage - 16;
  for (const character of text) {
    room -= character < "\x80" ? 1 : 4;
    if (room < 0) break;
    kept += character;
  }
  return kept;
}
