// Reading and writing ShrinkWrap's bits: the twin of bit-reader.ts and bit-writer.ts. A step that
// fails sets `fault`, which then stays, and touches no memory.
#ifndef WWX_CURSOR_H
#define WWX_CURSOR_H

#include "wwx_program.h"

typedef struct wwx_values wwx_values;

typedef struct {
  wwx_buffer bytes;
  // In bits, and in nibbles. Buffers are under 16 MB, so neither can overflow.
  uint32_t front;
  uint32_t back;
  uint32_t fault;
  // The rest is for running type programs.
  wwx_buffer code;
  uint32_t depth_left;
  uint32_t empty_elements;
  // Null while values are only checked and passed over.
  wwx_values *values;
} wwx_cursor;

static inline void wwx_open(wwx_cursor *cursor, uint32_t start, uint32_t end) {
  cursor->front = start * 8;
  cursor->back = end * 2;
  cursor->fault = WWX_FAULT_NONE;
  cursor->empty_elements = 0;
}

static inline uint32_t wwx_fail(wwx_cursor *cursor, uint32_t fault) {
  if (!cursor->fault)
    cursor->fault = fault;
  return 0;
}

// `front` never passes `back`.
static inline uint32_t wwx_bits_left(const wwx_cursor *cursor) {
  return cursor->back * 4 - cursor->front;
}

static inline uint32_t wwx_nibble_at(const wwx_cursor *cursor, uint32_t index) {
  uint32_t byte = *wwx_at(&cursor->bytes, index >> 1);
  return index & 1 ? byte & 15 : byte >> 4;
}

static inline uint32_t wwx_read_nibble(wwx_cursor *cursor) {
  uint32_t index = (cursor->front + 3) >> 2;
  if (index >= cursor->back)
    return wwx_fail(cursor, WWX_FAULT_TRUNCATED);
  cursor->front = index * 4 + 4;
  return wwx_nibble_at(cursor, index);
}

// Passes over bits and returns where they start.
static inline uint32_t wwx_read_skip(wwx_cursor *cursor, uint32_t count) {
  if (count > wwx_bits_left(cursor))
    return wwx_fail(cursor, WWX_FAULT_TRUNCATED);
  cursor->front += count;
  return cursor->front - count;
}

// Aligns to a byte, passes over bytes and returns the offset of the first.
static inline uint32_t wwx_read_take(wwx_cursor *cursor, uint32_t count) {
  uint32_t start = (cursor->front + 7) >> 3;
  uint32_t end = cursor->back >> 1;
  if (start <= end && count <= end - start)
    cursor->front = (start + count) * 8;
  else if (count > 0)
    return wwx_fail(cursor, WWX_FAULT_TRUNCATED);
  else
    // An empty value may have popped its size from the very byte that it aligns past.
    cursor->front = cursor->back * 4;
  return start;
}

uint32_t wwx_read_bits(wwx_cursor *cursor, uint32_t count);
uint32_t wwx_read_little_endian(wwx_cursor *cursor, uint32_t byte_count);
uint32_t wwx_read_unib32(wwx_cursor *cursor);
uint32_t wwx_read_pop(wwx_cursor *cursor);

uint32_t wwx_write_skip(wwx_cursor *cursor, uint32_t count);
uint32_t wwx_write_take(wwx_cursor *cursor, uint32_t count);
void wwx_write_bits(wwx_cursor *cursor, uint32_t value, uint32_t count);
void wwx_write_little_endian(wwx_cursor *cursor, uint32_t value, uint32_t byte_count);
void wwx_write_nibble(wwx_cursor *cursor, uint32_t value);
void wwx_write_unib32(wwx_cursor *cursor, uint32_t value);
void wwx_write_push(wwx_cursor *cursor, uint32_t value);
// Closes the scope that opened when `back` was `scope_back`, and returns its end in bytes.
uint32_t wwx_write_close(wwx_cursor *cursor, uint32_t scope_back);

#endif
