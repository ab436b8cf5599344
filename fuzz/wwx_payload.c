// Input: the number of a type, that of another, the room to write in, and then a payload.
#include "wwx_fuzz.h"

enum { HEADER_BYTES = 3, AMPLE = 8192 };

static wwx_cursor cursor_on(wwx_buffer code, wwx_buffer bytes, uint32_t size) {
  wwx_cursor cursor = {.bytes = bytes, .code = code, .depth_left = WWX_FUZZ_MAX_DEPTH};
  wwx_open(&cursor, 0, size);
  return cursor;
}

// Decodes as one type and encodes as another. Returns the length, or -1 if either step fails.
static int32_t transcode(wwx_cursor reader, uint32_t read_type, wwx_cursor writer,
                         uint32_t write_type) {
  wwx_cursor checker = reader;
  wwx_decode(&checker, read_type, false);
  writer.values = reader.values = wwx_fuzz_values(&reader);
  wwx_decode(&reader, read_type, false);
  INVARIANT(3, checker.fault == reader.fault);
  INVARIANT(2, reader.depth_left == WWX_FUZZ_MAX_DEPTH);
  if (reader.fault)
    return -1;
  wwx_fuzz_set_target(writer.bytes);
  uint32_t end = wwx_encode(&writer, write_type);
  INVARIANT(2, wwx_fuzz_stack_height() == 1);
  // A default takes no level when it is absent, and one when it is written out.
  bool may_fail = read_type != write_type || writer.fault == WWX_FAULT_NO_ROOM ||
                  writer.fault == WWX_FAULT_TOO_DEEP;
  INVARIANT(8, !writer.fault || may_fail);
  return writer.fault ? -1 : (int32_t)end;
}

void wwx_fuzz_payload(const uint8_t *input, size_t size) {
  if (size < HEADER_BYTES)
    return;
  uint32_t type = wwx_fuzz_types[input[0] % wwx_fuzz_type_count];
  uint32_t other_type = wwx_fuzz_types[input[1] % wwx_fuzz_type_count];
  uint32_t length = (uint32_t)size - HEADER_BYTES;
  wwx_buffer code = wwx_fuzz_table(wwx_fuzz_code, wwx_fuzz_code_bytes);
  wwx_cursor given = cursor_on(code, wwx_fuzz_buffer(input + HEADER_BYTES, length), length);
  wwx_cursor tight = cursor_on(code, wwx_fuzz_buffer(NULL, input[2]), input[2]);
  transcode(given, type, tight, other_type);
  int32_t tight_length = transcode(given, type, tight, type);

  wwx_buffer first = wwx_fuzz_table(NULL, AMPLE);
  int32_t first_length = transcode(given, type, cursor_on(code, first, AMPLE), type);
  if (first_length < 0)
    return;
  INVARIANT(8, tight_length == (first_length <= input[2] ? first_length : -1));
  wwx_buffer second = wwx_fuzz_buffer(NULL, (size_t)first_length);
  memset(wwx_at(&second, 0), 0xff, (size_t)first_length);
  wwx_cursor written = cursor_on(code, first, (uint32_t)first_length);
  INVARIANT(8, transcode(written, type, cursor_on(code, second, (uint32_t)first_length), type) ==
                   first_length);
  INVARIANT(8, memcmp(wwx_at(&first, 0), wwx_at(&second, 0), (size_t)first_length) == 0);
}
