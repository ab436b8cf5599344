// The hot path of the server: frames, the inbox, and plain calls. Whatever is rare goes to the
// wwx_host functions, which wwx_xs_server.c passes on to TypeScript.
#ifndef WWX_SERVER_H
#define WWX_SERVER_H

#include "wwx_codec.h"
#include "wwx_state.h"

typedef struct {
  // Its `bytes` are the mailbox, and it serves one request at a time.
  wwx_cursor cursor;
  wwx_buffer rows;
  wwx_buffer state;
} wwx_server;

// Like all buffers, these move: take them again after any wwx_host or value function.
static inline wwx_state *wwx_state_of(const wwx_server *server) {
  return (wwx_state *)(void *)wwx_at(&server->state, 0);
}

static inline wwx_line *wwx_line_of(const wwx_server *server) {
  return (wwx_line *)(void *)(wwx_state_of(server) + 1);
}

static inline uint8_t *wwx_mailbox_at(const wwx_server *server, int32_t offset) {
  return wwx_at(&server->cursor.bytes, (uint32_t)offset);
}

void wwx_drain(wwx_server *server);
void wwx_serial_receive(wwx_server *server, int32_t count);
void wwx_serial_transmit(wwx_server *server);
uint32_t wwx_crc32(const uint8_t *bytes, uint32_t length);

// Decodes a payload and calls a handler, for wwx_host_call.
typedef struct {
  uint32_t row;
  uint32_t parent;
  uint32_t seq;
  bool is_method;
} wwx_call;

// Pushes the arguments. Returns their number, or -1 if the payload is malformed.
int32_t wwx_push_arguments(wwx_server *server, const wwx_call *call);
// Answers with the value on top. Returns false if TypeScript has to do that.
bool wwx_answer(wwx_server *server, const wwx_call *call);

// Makes a call through the two functions above, and deals with promises and exceptions. Returns
// false, with no handler run, unless the handler is a plain function and the payload is sound.
bool wwx_host_call(wwx_server *server, const wwx_call *call);
// As in `Served`, `SerialControl` and `Port`.
bool wwx_host_serve(wwx_server *server, int32_t start, int32_t end);
void wwx_host_chores(wwx_server *server);
void wwx_host_read_control(wwx_server *server, int32_t start, int32_t body_length);
int32_t wwx_host_write_control(wwx_server *server);
// Fills the area from WWX_AREA_READ to the inbox, and returns the count.
int32_t wwx_host_read(wwx_server *server);
void wwx_host_write(wwx_server *server, int32_t start, int32_t count);

#endif
