// The kernel without XS, under libFuzzer. INVARIANT's numbers are those of docs/safety.md.
#ifndef WWX_FUZZ_H
#define WWX_FUZZ_H

#include <stdio.h>
#include <stdlib.h>

#include "wwx_server.h"

#define INVARIANT(number, condition)                                                               \
  do {                                                                                             \
    if (!(condition)) {                                                                            \
      fprintf(stderr, "invariant %d broken at %s:%d: %s\n", number, __FILE__, __LINE__,            \
              #condition);                                                                         \
      abort();                                                                                     \
    }                                                                                              \
  } while (0)

enum { WWX_FUZZ_MAX_DEPTH = 32 };

// run.js writes these from a schema and from random types.
extern const uint16_t wwx_fuzz_code[], wwx_fuzz_rows[], wwx_fuzz_types[];
extern const size_t wwx_fuzz_code_bytes, wwx_fuzz_rows_bytes, wwx_fuzz_type_count;

// Memory of exactly this size, which moves like XS's does, so that ASan sees a stale pointer.
wwx_buffer wwx_fuzz_buffer(const void *content, size_t size);
// The same for a table. It moves more rarely, being large.
wwx_buffer wwx_fuzz_table(const void *content, size_t size);
void wwx_fuzz_move_buffers(void);
void wwx_fuzz_free_buffers(void);

// Empties the stack. Whatever is lent from now on must lie in `cursor`'s present span.
wwx_values *wwx_fuzz_values(const wwx_cursor *cursor);
int wwx_fuzz_stack_height(void);
// Where wide integers are written.
void wwx_fuzz_set_target(wwx_buffer target);

void wwx_fuzz_payload(const uint8_t *input, size_t size);
void wwx_fuzz_line(const uint8_t *input, size_t size);

#endif
