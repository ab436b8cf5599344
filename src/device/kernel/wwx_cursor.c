#include "wwx_cursor.h"

enum { MAX_NIBBLES = 11, MORE = 8, DIGIT = 7 };

uint32_t wwx_read_bits(wwx_cursor *cursor, uint32_t count) {
  uint32_t at = wwx_read_skip(cursor, count);
  if (cursor->fault)
    return 0;
  const uint8_t *byte = wwx_at(&cursor->bytes, at >> 3);
  uint32_t held = 8 - (at & 7);
  uint32_t value = *byte & ((1u << held) - 1);
  if (count <= held)
    return value >> (held - count);
  for (count -= held; count > 8; count -= 8)
    value = value << 8 | *++byte;
  return value << count | *++byte >> (8 - count);
}

uint32_t wwx_read_little_endian(wwx_cursor *cursor, uint32_t byte_count) {
  uint32_t start = wwx_read_take(cursor, byte_count);
  if (cursor->fault)
    return 0;
  const uint8_t *bytes = wwx_at(&cursor->bytes, start);
  if (byte_count == 4)
    return bytes[0] | bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
  return byte_count == 2 ? (uint32_t)(bytes[0] | bytes[1] << 8) : bytes[0];
}

uint32_t wwx_read_unib32(wwx_cursor *cursor) {
  uint32_t value = 0;
  for (uint32_t digit = 0; digit < MAX_NIBBLES; digit++) {
    uint32_t nibble = wwx_read_nibble(cursor);
    value |= (nibble & DIGIT) << (digit * 3);
    if (!(nibble & MORE))
      return value;
  }
  return wwx_fail(cursor, WWX_FAULT_BAD_NUMBER);
}

uint32_t wwx_read_pop(wwx_cursor *cursor) {
  uint32_t value = 0;
  for (uint32_t digit = 0; digit < MAX_NIBBLES; digit++) {
    if (wwx_bits_left(cursor) < 4)
      return wwx_fail(cursor, WWX_FAULT_TRUNCATED);
    uint32_t nibble = wwx_nibble_at(cursor, --cursor->back);
    value = value << 3 | (nibble & DIGIT);
    if (!(nibble & MORE))
      return value;
  }
  return wwx_fail(cursor, WWX_FAULT_BAD_NUMBER);
}

uint32_t wwx_write_skip(wwx_cursor *cursor, uint32_t count) {
  if (count > wwx_bits_left(cursor))
    return wwx_fail(cursor, WWX_FAULT_NO_ROOM);
  cursor->front += count;
  return cursor->front - count;
}

uint32_t wwx_write_take(wwx_cursor *cursor, uint32_t count) {
  uint32_t start = (cursor->front + 7) >> 3;
  uint32_t end = cursor->back >> 1;
  if (start > end || count > end - start)
    return wwx_fail(cursor, WWX_FAULT_NO_ROOM);
  if (cursor->front & 7)
    *wwx_at(&cursor->bytes, start - 1) &= 0xff00 >> (cursor->front & 7);
  cursor->front = (start + count) * 8;
  return start;
}

void wwx_write_bits(wwx_cursor *cursor, uint32_t value, uint32_t count) {
  uint32_t at = wwx_write_skip(cursor, count);
  if (cursor->fault)
    return;
  uint8_t *byte = wwx_at(&cursor->bytes, at >> 3);
  for (uint32_t free = 8 - (at & 7); count > 0; free = 8, byte++) {
    uint32_t step = count < free ? count : free;
    uint32_t mask = ((1u << step) - 1) << (free - step);
    count -= step;
    *byte = (*byte & ~mask) | ((value >> count) << (free - step) & mask);
  }
}

void wwx_write_little_endian(wwx_cursor *cursor, uint32_t value, uint32_t byte_count) {
  uint32_t start = wwx_write_take(cursor, byte_count);
  if (cursor->fault)
    return;
  for (uint8_t *byte = wwx_at(&cursor->bytes, start); byte_count > 0; byte_count--, value >>= 8)
    *byte++ = value;
}

void wwx_write_nibble(wwx_cursor *cursor, uint32_t value) {
  wwx_write_bits(cursor, value & 15, 4 + (-cursor->front & 3));
}

void wwx_write_unib32(wwx_cursor *cursor, uint32_t value) {
  for (; value > DIGIT; value >>= 3)
    wwx_write_nibble(cursor, value | MORE);
  wwx_write_nibble(cursor, value);
}

static void put_nibble(wwx_cursor *cursor, uint32_t index, uint32_t nibble) {
  uint8_t *byte = wwx_at(&cursor->bytes, index >> 1);
  *byte = index & 1 ? (*byte & 0xf0) | nibble : (*byte & 15) | nibble << 4;
}

void wwx_write_push(wwx_cursor *cursor, uint32_t value) {
  if (value > WWX_LIMIT_COUNT)
    wwx_fail(cursor, WWX_FAULT_TOO_LONG);
  int shift = 0;
  while (value >> shift > DIGIT)
    shift += 3;
  for (; shift >= 0; shift -= 3) {
    if (wwx_bits_left(cursor) < 4)
      wwx_fail(cursor, WWX_FAULT_NO_ROOM);
    if (cursor->fault)
      return;
    put_nibble(cursor, --cursor->back, (value >> shift & DIGIT) | (shift > 0 ? MORE : 0));
  }
}

uint32_t wwx_write_close(wwx_cursor *cursor, uint32_t scope_back) {
  uint32_t padding = -(cursor->front + (scope_back - cursor->back) * 4) & 7;
  if (padding)
    wwx_write_bits(cursor, 0, padding);
  if (cursor->fault)
    return 0;
  for (; cursor->back < scope_back; cursor->back++, cursor->front += 4)
    put_nibble(cursor, cursor->front >> 2, wwx_nibble_at(cursor, cursor->back));
  return cursor->front >> 3;
}
