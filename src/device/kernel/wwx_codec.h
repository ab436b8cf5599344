// ShrinkWrap by type programs: the twin of decoder.ts and encoder.ts. The C stack grows by two
// frames for each level of nesting, which `depth_left` bounds.
#ifndef WWX_CODEC_H
#define WWX_CODEC_H

#include "wwx_values.h"

// Pushes one value if the cursor has `values`. After a fault, the stack holds leftovers.
void wwx_decode(wwx_cursor *cursor, uint32_t type, bool is_nested);
// Pushes each of a method's arguments by itself.
void wwx_decode_arguments(wwx_cursor *cursor, uint32_t type);
// Writes the value on top as a root value, leaves it there, and returns the end.
uint32_t wwx_encode(wwx_cursor *cursor, uint32_t type);

#endif
