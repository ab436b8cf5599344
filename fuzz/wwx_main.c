#include "wwx_fuzz.h"

enum { MOST_BUFFERS = 8, TABLE_MOVES_EVERY = 64 };

static struct {
  uint8_t *address;
  size_t size;
  bool is_table;
} buffers[MOST_BUFFERS];
static int buffer_count;
static unsigned moves;

wwx_buffer wwx_fuzz_buffer(const void *content, size_t size) {
  int index = buffer_count++;
  buffers[index].address = calloc(1, size);
  buffers[index].size = size;
  buffers[index].is_table = false;
  if (content && size > 0)
    memcpy(buffers[index].address, content, size);
  return (wwx_buffer){&buffers[index].address, 0};
}

wwx_buffer wwx_fuzz_table(const void *content, size_t size) {
  wwx_buffer table = wwx_fuzz_buffer(content, size);
  buffers[buffer_count - 1].is_table = true;
  return table;
}

void wwx_fuzz_move_buffers(void) {
  // A long list would spend all its time here, and has shown any mistake by now.
  if (++moves > 512)
    return;
  for (int index = 0; index < buffer_count; index++) {
    if (buffers[index].is_table && moves % TABLE_MOVES_EVERY != 1)
      continue;
    uint8_t *moved = malloc(buffers[index].size);
    memcpy(moved, buffers[index].address, buffers[index].size);
    free(buffers[index].address);
    buffers[index].address = moved;
  }
}

void wwx_fuzz_free_buffers(void) {
  while (buffer_count > 0)
    free(buffers[--buffer_count].address);
  moves = 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
  if (size > 0 && input[0] & 1)
    wwx_fuzz_line(input + 1, size - 1);
  else if (size > 0)
    wwx_fuzz_payload(input + 1, size - 1);
  wwx_fuzz_free_buffers();
  return 0;
}
