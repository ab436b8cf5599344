#include "wwx_codec.h"

// Each function here writes the value on top of the stack, and leaves the stack as it found it.
static void encode(wwx_cursor *cursor, uint32_t type, bool is_nested);

static uint32_t word(const wwx_cursor *cursor, uint32_t address) {
  return wwx_word(&cursor->code, address);
}

static void misfit(wwx_cursor *cursor, uint32_t type) {
  if (cursor->fault)
    return;
  cursor->fault = WWX_FAULT_MISFIT;
  wwx_report_misfit(cursor->values, type);
}

// Running out of room is routine, and must not allocate.
static bool needs_blame(const wwx_cursor *cursor) {
  return cursor->fault && cursor->fault != WWX_FAULT_NO_ROOM;
}

static bool fits(wwx_values *values, uint32_t bits, bool is_signed, uint32_t *result) {
  int64_t integer;
  if (!wwx_as_integer(values, &integer))
    return false;
  *result = (uint32_t)integer;
  uint32_t most = UINT32_MAX >> (32 - bits);
  return (uint64_t)(integer + (is_signed ? most / 2 + 1 : 0)) <= most;
}

// The types that an enum's tag can have.
static void write_integer(wwx_cursor *cursor, uint32_t head, uint32_t value) {
  uint32_t bits = head >> WWX_HEAD_PARAMETER_SHIFT;
  if (head & WWX_HEAD_BYTE_ALIGNED)
    wwx_write_little_endian(cursor, value, bits >> 3);
  else if ((head & WWX_HEAD_OP) == WWX_OP_INTEGER)
    wwx_write_bits(cursor, value, bits);
  else if ((head & WWX_HEAD_OP) == WWX_OP_NIBBLE)
    wwx_write_nibble(cursor, value);
  else
    wwx_write_unib32(cursor, value);
}

static bool encode_integer(wwx_cursor *cursor, uint32_t head, uint32_t bits) {
  uint32_t value;
  if (!fits(cursor->values, bits, head & WWX_HEAD_SIGNED, &value))
    return false;
  write_integer(cursor, head, value);
  return true;
}

// Looks at bits rather than compare doubles, which most microcontrollers do in software.
static bool encode_float(wwx_cursor *cursor, uint32_t bits) {
  const uint64_t infinity = 0x7ff0000000000000;
  const uint64_t f32_overflow = 0x47effffff0000000;
  double number;
  uint64_t all;
  if (!wwx_as_number(cursor->values, &number))
    return false;
  memcpy(&all, &number, sizeof all);
  uint64_t magnitude = all & INT64_MAX;
  uint32_t last;
  // Engines differ in the bits of NaN, and the bytes must not.
  if (bits == 64) {
    wwx_write_little_endian(cursor, magnitude > infinity ? 0 : (uint32_t)all, 4);
    last = magnitude > infinity ? 0x7ff80000 : (uint32_t)(all >> 32);
  } else if (magnitude > infinity)
    last = 0x7fc00000;
  else if (magnitude >= f32_overflow && magnitude != infinity)
    return false;
  else {
    float single = (float)number;
    memcpy(&last, &single, sizeof last);
  }
  wwx_write_little_endian(cursor, last, 4);
  return true;
}

static bool is_surrogate(const uint8_t *text, uint8_t half) {
  return text[0] == 0xed && (text[1] & 0xf0) == half;
}

static uint32_t surrogate_bits(const uint8_t *text) {
  return (uint32_t)(text[1] & 15) << 6 | (text[2] & 0x3f);
}

// Turns XS's form of a string into UTF-8. Returns false for a lone surrogate.
static bool write_string(wwx_cursor *cursor, const uint8_t *text) {
  while (*text && !cursor->fault) {
    size_t plain = 0;
    while (text[plain] && text[plain] != 0xc0 && !(text[plain] == 0xed && text[plain + 1] >= 0xa0))
      plain++;
    if (plain > 0) {
      uint32_t start = wwx_write_take(cursor, plain);
      if (!cursor->fault)
        memcpy(wwx_at(&cursor->bytes, start), text, plain);
      text += plain;
    } else if (text[0] == 0xc0 && text[1] == 0x80) {
      wwx_write_little_endian(cursor, 0, 1);
      text += 2;
    } else if (is_surrogate(text, 0xa0) && text[2] && is_surrogate(text + 3, 0xb0) && text[5]) {
      uint32_t code = 0x10000 + (surrogate_bits(text) << 10 | surrogate_bits(text + 3));
      uint32_t spread =
          code >> 18 | (code >> 4 & 0x3f00) | (code << 10 & 0x3f0000) | (code & 0x3f) << 24;
      wwx_write_little_endian(cursor, 0x808080f0 | spread, 4);
      text += 6;
    } else
      return false;
  }
  return true;
}

static void write_span(wwx_cursor *cursor, const uint8_t *source, uint32_t length) {
  uint32_t start = length > 0 ? wwx_write_take(cursor, length) : 0;
  if (length > 0 && !cursor->fault)
    memmove(wwx_at(&cursor->bytes, start), source, length);
}

static bool encode_string(wwx_cursor *cursor) {
  uint32_t length;
  const uint8_t *text = wwx_as_string(cursor->values);
  if (text)
    return write_string(cursor, text);
  text = wwx_as_span(cursor->values, true, &length);
  if (text)
    write_span(cursor, text, length);
  return text != NULL;
}

static void write_listed_bytes(wwx_cursor *cursor, uint32_t length) {
  uint32_t start = length > 0 ? wwx_write_take(cursor, length) : 0;
  for (uint32_t index = 0; index < length && !cursor->fault; index++) {
    uint32_t byte;
    wwx_get_element(cursor->values, index);
    if (fits(cursor->values, 8, false, &byte))
      *wwx_at(&cursor->bytes, start + index) = byte;
    else {
      misfit(cursor, WWX_ADDRESS_NONE);
      wwx_blame_element(cursor->values, index);
    }
    wwx_pop(cursor->values);
  }
}

static bool encode_bytes(wwx_cursor *cursor, uint32_t type, uint32_t op) {
  uint32_t length;
  const uint8_t *source = wwx_as_span(cursor->values, false, &length);
  if (!source)
    length = (uint32_t)wwx_length(cursor->values);
  if (length > INT32_MAX || (op == WWX_OP_BYTE_ARRAY && length != word(cursor, type + 1)))
    return false;
  if (op == WWX_OP_BYTES)
    wwx_write_push(cursor, length);
  if (source)
    write_span(cursor, source, length);
  else
    write_listed_bytes(cursor, length);
  return true;
}

// Returns whether the value is of the type.
static bool encode_leaf(wwx_cursor *cursor, uint32_t type, uint32_t head) {
  uint32_t bits = head >> WWX_HEAD_PARAMETER_SHIFT;
  switch (head & WWX_HEAD_OP) {
  case WWX_OP_UNIT:
    return wwx_kind(cursor->values) == WWX_VALUE_UNDEFINED || wwx_length(cursor->values) == 0;
  case WWX_OP_BOOL: {
    wwx_value_kind kind = wwx_kind(cursor->values);
    if (kind != WWX_VALUE_TRUE && kind != WWX_VALUE_FALSE)
      return false;
    wwx_write_bits(cursor, kind == WWX_VALUE_TRUE, 1);
    return true;
  }
  case WWX_OP_INTEGER:
    return encode_integer(cursor, head, bits);
  case WWX_OP_NIBBLE:
    return encode_integer(cursor, head, 4);
  case WWX_OP_UNIB32:
    return encode_integer(cursor, head, 32);
  case WWX_OP_WIDE: {
    uint32_t front = head & WWX_HEAD_BYTE_ALIGNED ? wwx_write_take(cursor, bits >> 3) * 8
                                                  : wwx_write_skip(cursor, bits);
    return !cursor->fault && wwx_write_wide(cursor->values, front, head);
  }
  case WWX_OP_FLOAT:
    return encode_float(cursor, bits);
  case WWX_OP_STRING:
    return encode_string(cursor);
  default:
    return encode_bytes(cursor, type, head & WWX_HEAD_OP);
  }
}

static void encode_list(wwx_cursor *cursor, uint32_t type, bool is_vec) {
  uint32_t length = (uint32_t)wwx_length(cursor->values);
  if (length > INT32_MAX || (!is_vec && length != word(cursor, type + 2)))
    misfit(cursor, type);
  else if (is_vec)
    wwx_write_push(cursor, length);
  for (uint32_t index = 0; index < length && !cursor->fault; index++) {
    wwx_get_element(cursor->values, index);
    encode(cursor, word(cursor, type + 1), true);
    wwx_pop(cursor->values);
    if (needs_blame(cursor))
      wwx_blame_element(cursor->values, index);
  }
}

static void encode_member(wwx_cursor *cursor, uint32_t type, int32_t key, int32_t blamed) {
  wwx_get_member(cursor->values, key);
  encode(cursor, type, true);
  wwx_pop(cursor->values);
  if (needs_blame(cursor))
    wwx_blame_member(cursor->values, blamed);
}

static wwx_value_kind kind_of_member(wwx_values *values, int32_t key) {
  if (wwx_kind(values) != WWX_VALUE_OBJECT)
    return WWX_VALUE_UNDEFINED;
  wwx_get_member(values, key);
  wwx_value_kind kind = wwx_kind(values);
  wwx_pop(values);
  return kind;
}

// An Option or a Result. `mode` may ask for only its bit, or only what follows the bit.
static void encode_flagged(wwx_cursor *cursor, uint32_t type, uint32_t mode) {
  wwx_values *values = cursor->values;
  uint32_t head = word(cursor, type);
  bool is_result = (head & WWX_HEAD_OP) == WWX_OP_RESULT;
  wwx_value_kind kind = is_result ? kind_of_member(values, WWX_KEY_OK) : wwx_kind(values);
  bool flag = is_result ? kind == WWX_VALUE_TRUE : kind > WWX_VALUE_NULL;
  if (is_result && !flag && kind != WWX_VALUE_FALSE)
    misfit(cursor, type);
  if (!(mode & WWX_MODE_MOVED))
    wwx_write_bits(cursor, flag, 1);
  if (mode & WWX_MODE_FLAG || cursor->fault || (!is_result && !flag))
    return;
  if (is_result) {
    int32_t key = flag ? WWX_KEY_VALUE : WWX_KEY_ERROR;
    encode_member(cursor, word(cursor, type + 2 - flag), key, key);
  } else if (!(head >> WWX_HEAD_PARAMETER_SHIFT))
    encode(cursor, word(cursor, type + 1), true);
  else if (kind_of_member(values, WWX_KEY_SOME) == WWX_VALUE_UNDEFINED)
    misfit(cursor, type);
  else {
    wwx_get_member(values, WWX_KEY_SOME);
    encode(cursor, word(cursor, type + 1), true);
    wwx_pop(values);
  }
}

static void encode_record(wwx_cursor *cursor, uint32_t type) {
  wwx_values *values = cursor->values;
  bool is_tuple = word(cursor, type) >> WWX_HEAD_PARAMETER_SHIFT;
  uint32_t entry = type + WWX_ENTRY_FIRST;
  uint32_t end = entry + word(cursor, type + 1) * WWX_ENTRY_SIZE;
  if (is_tuple ? wwx_length(values) != (int32_t)word(cursor, type + 2)
               : wwx_kind(values) != WWX_VALUE_OBJECT)
    misfit(cursor, type);
  for (; entry < end && !cursor->fault; entry += WWX_ENTRY_SIZE) {
    uint32_t key = word(cursor, entry + WWX_ENTRY_KEY);
    uint32_t mode = word(cursor, entry + WWX_ENTRY_MODE);
    if (is_tuple)
      wwx_get_element(values, key);
    else
      wwx_get_member(values, (int32_t)key);
    if (mode & (WWX_MODE_FLAG | WWX_MODE_MOVED))
      encode_flagged(cursor, word(cursor, entry + WWX_ENTRY_TYPE), mode);
    else
      encode(cursor, word(cursor, entry + WWX_ENTRY_TYPE), true);
    wwx_pop(values);
    if (needs_blame(cursor) && is_tuple)
      wwx_blame_element(values, key);
    else if (needs_blame(cursor))
      wwx_blame_member(values, (int32_t)key);
  }
}

static void encode_variant(wwx_cursor *cursor, uint32_t type) {
  wwx_values *values = cursor->values;
  bool has_data = word(cursor, type) >> WWX_HEAD_PARAMETER_SHIFT;
  uint32_t variant = type + WWX_VARIANT_FIRST;
  uint32_t end = variant + word(cursor, type + 2) * WWX_VARIANT_SIZE;
  if (has_data && wwx_kind(values) != WWX_VALUE_OBJECT) {
    misfit(cursor, type);
    return;
  }
  if (has_data)
    wwx_get_member(values, WWX_KEY_TAG);
  while (variant < end && !wwx_is_name(values, word(cursor, variant + WWX_VARIANT_NAME)))
    variant += WWX_VARIANT_SIZE;
  if (variant == end)
    misfit(cursor, type);
  if (has_data)
    wwx_pop(values);
  if (variant == end)
    return;
  write_integer(cursor, word(cursor, word(cursor, type + 1)),
                wwx_variant_tag(&cursor->code, variant));
  uint32_t payload = word(cursor, variant + WWX_VARIANT_PAYLOAD);
  if (payload)
    encode_member(cursor, payload, WWX_KEY_VALUE,
                  (int32_t)word(cursor, variant + WWX_VARIANT_NAME));
}

static void encode(wwx_cursor *cursor, uint32_t type, bool is_nested) {
  uint32_t head = word(cursor, type);
  uint32_t op = head & WWX_HEAD_OP;
  bool is_scoped = is_nested && head & WWX_HEAD_UNSIZED;
  uint32_t start = is_scoped ? wwx_write_take(cursor, 0) : 0;
  uint32_t scope_back = cursor->back;
  if (cursor->fault)
    return;
  if (op < WWX_OP_VEC) {
    if (!encode_leaf(cursor, type, head))
      misfit(cursor, type);
  } else if (cursor->depth_left == 0)
    wwx_fail(cursor, WWX_FAULT_TOO_DEEP);
  else {
    cursor->depth_left--;
    if (op == WWX_OP_RECORD)
      encode_record(cursor, type);
    else if (op == WWX_OP_ENUM)
      encode_variant(cursor, type);
    else if (op == WWX_OP_BOX)
      encode(cursor, word(cursor, type + 1), false);
    else if (op == WWX_OP_VEC || op == WWX_OP_ARRAY)
      encode_list(cursor, type, op == WWX_OP_VEC);
    else
      encode_flagged(cursor, type, 0);
    cursor->depth_left++;
  }
  if (is_scoped)
    wwx_write_push(cursor, wwx_write_close(cursor, scope_back) - start);
}

uint32_t wwx_encode(wwx_cursor *cursor, uint32_t type) {
  uint32_t scope_back = cursor->back;
  encode(cursor, type, false);
  return wwx_write_close(cursor, scope_back);
}
