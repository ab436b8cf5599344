#include "wwx_codec.h"

static uint32_t word(const wwx_cursor *cursor, uint32_t address) {
  return wwx_word(&cursor->code, address);
}

static bool is_utf8(const uint8_t *at, const uint8_t *end) {
  while (at < end) {
    uint32_t lead = *at++;
    if (lead < 0x80)
      continue;
    int more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    if (lead < 0xc2 || lead > 0xf4 || more > end - at)
      return false;
    uint32_t least = more == 1 ? 0x80 : more == 2 ? 0x800 : 0x10000;
    uint32_t code = lead & (0x3f >> more);
    for (; more > 0; more--) {
      if ((*at & 0xc0) != 0x80)
        return false;
      code = code << 6 | (*at++ & 0x3f);
    }
    if (code < least || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
      return false;
  }
  return true;
}

static void decode_span(wwx_cursor *cursor, int32_t shape, uint32_t length) {
  uint32_t start = length > 0 ? wwx_read_take(cursor, length) : 0;
  if (cursor->fault)
    return;
  if (shape == WWX_SHAPE_STRING && length > 0) {
    const uint8_t *text = wwx_at(&cursor->bytes, start);
    if (!is_utf8(text, text + length))
      wwx_fail(cursor, WWX_FAULT_BAD_TEXT);
  }
  if (cursor->values && !cursor->fault)
    wwx_push_span(cursor->values, shape, start, length);
}

// The types that an enum's tag can have.
static uint32_t read_integer(wwx_cursor *cursor, uint32_t head) {
  uint32_t bits = head >> WWX_HEAD_PARAMETER_SHIFT;
  if (head & WWX_HEAD_BYTE_ALIGNED)
    return wwx_read_little_endian(cursor, bits >> 3);
  if ((head & WWX_HEAD_OP) == WWX_OP_INTEGER)
    return wwx_read_bits(cursor, bits);
  return (head & WWX_HEAD_OP) == WWX_OP_NIBBLE ? wwx_read_nibble(cursor) : wwx_read_unib32(cursor);
}

static void decode_integer(wwx_cursor *cursor, uint32_t head) {
  uint32_t value = read_integer(cursor, head);
  if (!cursor->values)
    return;
  if (head & WWX_HEAD_SIGNED) {
    uint32_t sign = 1u << ((head >> WWX_HEAD_PARAMETER_SHIFT) - 1);
    wwx_push_integer(cursor->values, (int32_t)((value ^ sign) - sign));
  } else if (value <= INT32_MAX)
    wwx_push_integer(cursor->values, (int32_t)value);
  else
    wwx_push_number(cursor->values, value);
}

static void decode_float(wwx_cursor *cursor, uint32_t bits) {
  uint32_t low = wwx_read_little_endian(cursor, 4);
  double number;
  if (bits == 32) {
    float single;
    memcpy(&single, &low, sizeof single);
    number = single;
  } else {
    uint64_t all = (uint64_t)wwx_read_little_endian(cursor, 4) << 32 | low;
    memcpy(&number, &all, sizeof number);
  }
  if (cursor->values)
    wwx_push_number(cursor->values, number);
}

static void decode_wide(wwx_cursor *cursor, uint32_t head) {
  uint32_t bits = head >> WWX_HEAD_PARAMETER_SHIFT;
  uint32_t front = head & WWX_HEAD_BYTE_ALIGNED ? wwx_read_take(cursor, bits >> 3) * 8
                                                : wwx_read_skip(cursor, bits);
  if (cursor->values && !cursor->fault)
    wwx_push_wide(cursor->values, front, head);
}

static void decode_list(wwx_cursor *cursor, uint32_t type, uint32_t length) {
  wwx_values *values = cursor->values;
  uint32_t element = word(cursor, type + 1);
  if (length > WWX_LIMIT_COUNT)
    wwx_fail(cursor, WWX_FAULT_TOO_LONG);
  if (values && !cursor->fault)
    wwx_push_list(values, element, length, cursor->front, cursor->back);
  cursor->values = NULL;
  for (; length > 0 && !cursor->fault; length--) {
    uint32_t bits_before = wwx_bits_left(cursor);
    uint32_t empty_before = cursor->empty_elements;
    wwx_decode(cursor, element, true);
    if (cursor->fault || wwx_bits_left(cursor) != bits_before)
      continue;
    // The rest are as empty as this one. Both factors are at most 2^16, so the sum fits.
    cursor->empty_elements = empty_before + (cursor->empty_elements - empty_before + 1) * length;
    if (cursor->empty_elements > WWX_LIMIT_COUNT)
      wwx_fail(cursor, WWX_FAULT_TOO_LONG);
    break;
  }
  cursor->values = values;
}

static void decode_member(wwx_cursor *cursor, uint32_t type, int32_t key) {
  wwx_decode(cursor, type, true);
  if (cursor->values && !cursor->fault)
    wwx_put_member(cursor->values, key);
}

// An Option or a Result, whose bit has been read.
static void decode_flagged(wwx_cursor *cursor, uint32_t type, uint32_t flag) {
  wwx_values *values = cursor->values;
  uint32_t head = word(cursor, type);
  if ((head & WWX_HEAD_OP) == WWX_OP_RESULT) {
    if (values) {
      wwx_push_object(values, flag ? WWX_SHAPE_OK : WWX_SHAPE_ERROR);
      wwx_push_bool(values, flag);
      wwx_put_member(values, WWX_KEY_OK);
    }
    decode_member(cursor, word(cursor, type + 2 - flag), flag ? WWX_KEY_VALUE : WWX_KEY_ERROR);
  } else if (!flag) {
    if (values)
      wwx_push_null(values);
  } else if (values && head >> WWX_HEAD_PARAMETER_SHIFT) {
    wwx_push_object(values, WWX_SHAPE_SOME);
    decode_member(cursor, word(cursor, type + 1), WWX_KEY_SOME);
  } else
    wwx_decode(cursor, word(cursor, type + 1), true);
}

// Returns false, having done nothing, unless the data has ended.
static bool decode_default(wwx_cursor *cursor, uint32_t type) {
  uint32_t op = word(cursor, type) & WWX_HEAD_OP;
  if (wwx_bits_left(cursor) >= (op == WWX_OP_OPTION ? 1u : 4u))
    return false;
  if (op == WWX_OP_OPTION)
    decode_flagged(cursor, type, 0);
  else if (op == WWX_OP_VEC)
    decode_list(cursor, type, 0);
  else
    decode_span(cursor, op == WWX_OP_STRING ? WWX_SHAPE_STRING : WWX_SHAPE_BYTES, 0);
  return true;
}

static void decode_record(wwx_cursor *cursor, uint32_t type, bool is_spread) {
  wwx_values *values = is_spread ? NULL : cursor->values;
  bool is_tuple = word(cursor, type) >> WWX_HEAD_PARAMETER_SHIFT;
  uint32_t entry = type + WWX_ENTRY_FIRST;
  uint32_t end = entry + word(cursor, type + 1) * WWX_ENTRY_SIZE;
  uint32_t flags = 0;
  if (values)
    wwx_push_object(values,
                    is_tuple ? WWX_SHAPE_TUPLE - (int32_t)word(cursor, type + 2) : (int32_t)type);
  for (; entry < end; entry += WWX_ENTRY_SIZE) {
    uint32_t mode = word(cursor, entry + WWX_ENTRY_MODE);
    uint32_t member = word(cursor, entry + WWX_ENTRY_TYPE);
    if (mode & WWX_MODE_FLAG) {
      bool is_missing = mode & WWX_MODE_DEFAULT && wwx_bits_left(cursor) == 0;
      flags = flags << 1 | (is_missing ? 0 : wwx_read_bits(cursor, 1));
      continue;
    }
    if (mode & WWX_MODE_MOVED) {
      decode_flagged(cursor, member, flags & 1);
      flags >>= 1;
    } else if (!mode || !decode_default(cursor, member))
      wwx_decode(cursor, member, true);
    if (cursor->fault)
      return;
    if (values && is_tuple)
      wwx_put_element(values, word(cursor, entry + WWX_ENTRY_KEY));
    else if (values)
      wwx_put_member(values, (int32_t)word(cursor, entry + WWX_ENTRY_KEY));
  }
}

static void decode_variant(wwx_cursor *cursor, uint32_t type) {
  uint32_t tag = read_integer(cursor, word(cursor, word(cursor, type + 1)));
  uint32_t variant = type + WWX_VARIANT_FIRST;
  uint32_t end = variant + word(cursor, type + 2) * WWX_VARIANT_SIZE;
  while (variant < end && wwx_variant_tag(&cursor->code, variant) != tag)
    variant += WWX_VARIANT_SIZE;
  if (variant == end)
    wwx_fail(cursor, WWX_FAULT_UNKNOWN_TAG);
  if (cursor->fault)
    return;
  uint32_t payload = word(cursor, variant + WWX_VARIANT_PAYLOAD);
  if (cursor->values) {
    bool has_data = word(cursor, type) >> WWX_HEAD_PARAMETER_SHIFT;
    if (has_data)
      wwx_push_object(cursor->values, payload ? WWX_SHAPE_TAG_AND_VALUE : WWX_SHAPE_TAG);
    wwx_push_name(cursor->values, word(cursor, variant + WWX_VARIANT_NAME));
    if (has_data)
      wwx_put_member(cursor->values, WWX_KEY_TAG);
  }
  if (payload)
    decode_member(cursor, payload, WWX_KEY_VALUE);
}

static void decode_compound(wwx_cursor *cursor, uint32_t type, uint32_t op) {
  if (cursor->depth_left == 0) {
    wwx_fail(cursor, WWX_FAULT_TOO_DEEP);
    return;
  }
  cursor->depth_left--;
  if (op == WWX_OP_RECORD)
    decode_record(cursor, type, false);
  else if (op == WWX_OP_ENUM)
    decode_variant(cursor, type);
  else if (op == WWX_OP_BOX)
    wwx_decode(cursor, word(cursor, type + 1), false);
  else if (op == WWX_OP_VEC || op == WWX_OP_ARRAY)
    decode_list(cursor, type, op == WWX_OP_VEC ? wwx_read_pop(cursor) : word(cursor, type + 2));
  else
    decode_flagged(cursor, type, wwx_read_bits(cursor, 1));
  cursor->depth_left++;
}

static void decode_body(wwx_cursor *cursor, uint32_t type, uint32_t head) {
  switch (head & WWX_HEAD_OP) {
  case WWX_OP_UNIT:
    if (cursor->values)
      wwx_push_unit(cursor->values);
    break;
  case WWX_OP_BOOL: {
    bool value = wwx_read_bits(cursor, 1);
    if (cursor->values)
      wwx_push_bool(cursor->values, value);
    break;
  }
  case WWX_OP_INTEGER:
  case WWX_OP_NIBBLE:
  case WWX_OP_UNIB32:
    decode_integer(cursor, head);
    break;
  case WWX_OP_WIDE:
    decode_wide(cursor, head);
    break;
  case WWX_OP_FLOAT:
    decode_float(cursor, head >> WWX_HEAD_PARAMETER_SHIFT);
    break;
  case WWX_OP_STRING:
    decode_span(cursor, WWX_SHAPE_STRING, wwx_bits_left(cursor) >> 3);
    break;
  case WWX_OP_RAW_BYTES:
    decode_span(cursor, WWX_SHAPE_BYTES, wwx_bits_left(cursor) >> 3);
    break;
  case WWX_OP_BYTES:
    decode_span(cursor, WWX_SHAPE_BYTES, wwx_read_pop(cursor));
    break;
  case WWX_OP_BYTE_ARRAY:
    decode_span(cursor, WWX_SHAPE_BYTES, word(cursor, type + 1));
    break;
  default:
    decode_compound(cursor, type, head & WWX_HEAD_OP);
  }
}

void wwx_decode(wwx_cursor *cursor, uint32_t type, bool is_nested) {
  uint32_t head = word(cursor, type);
  if (!is_nested || !(head & WWX_HEAD_UNSIZED)) {
    decode_body(cursor, type, head);
    return;
  }
  uint32_t size = wwx_read_pop(cursor);
  uint32_t start = wwx_read_take(cursor, size);
  if (cursor->fault)
    return;
  uint32_t front = cursor->front;
  uint32_t back = cursor->back;
  cursor->front = start * 8;
  cursor->back = (start + size) * 2;
  decode_body(cursor, type, head);
  cursor->front = front;
  cursor->back = back;
}

void wwx_decode_arguments(wwx_cursor *cursor, uint32_t type) {
  if (cursor->depth_left == 0) {
    wwx_fail(cursor, WWX_FAULT_TOO_DEEP);
    return;
  }
  cursor->depth_left--;
  decode_record(cursor, type, true);
  cursor->depth_left++;
}
