// The twin of ScriptDispatcher, with a short cut for calls and writes to sinks by a plain path.
// It only ever succeeds or steps aside, so that errors are answered in one place, in TypeScript.
#include "wwx_server.h"

enum { PATH_ABSOLUTE = 0, REQUEST_CALL = 0, REQUEST_WRITE = 4, EVENT_RETURN_VALUE = 0x80 };
enum { PREFIX_BYTES = 2, PREFIX_LONG = 0x80, EVENT_HEADER_BYTES = 3 };

static uint32_t row_word(const wwx_server *server, uint32_t row, uint32_t word) {
  return wwx_word(&server->rows, row * WWX_ROW_SIZE + word);
}

// Ids rarely have gaps, so the search starts where the id would be without any.
static uint32_t child_of(const wwx_server *server, uint32_t trait, uint32_t id) {
  uint32_t low = row_word(server, trait, WWX_ROW_FIRST_CHILD);
  uint32_t count = row_word(server, trait, WWX_ROW_CHILD_COUNT);
  uint32_t high = low + count;
  for (uint32_t middle = id < count ? low + id : high - 1; low < high; middle = (low + high) / 2) {
    uint32_t found = row_word(server, middle, WWX_ROW_ID);
    if (found == id)
      return middle;
    if (found < id)
      low = middle + 1;
    else
      high = middle;
  }
  return 0;
}

static bool call_directly(wwx_server *server, int32_t start, int32_t end) {
  wwx_cursor *cursor = &server->cursor;
  wwx_call call = {0, 0, 0, false};
  uint32_t kind = WWX_RESOURCE_TRAIT;
  wwx_open(cursor, (uint32_t)start, (uint32_t)end);
  call.seq = wwx_read_little_endian(cursor, 2);
  if (wwx_read_nibble(cursor) != PATH_ABSOLUTE)
    return false;
  for (uint32_t steps = wwx_read_pop(cursor); steps > 0; steps--) {
    // An array has a flag in this word, so it is none of the kinds asked for here.
    if (kind != WWX_RESOURCE_TRAIT)
      return false;
    call.parent = call.row;
    call.row = child_of(server, call.parent, wwx_read_unib32(cursor));
    if (call.row == 0)
      return false;
    kind = row_word(server, call.row, WWX_ROW_KIND);
  }
  uint32_t request = wwx_read_nibble(cursor);
  call.is_method = kind == WWX_RESOURCE_METHOD && request == REQUEST_CALL;
  if (!call.is_method && !(kind == WWX_RESOURCE_SINK && request == REQUEST_WRITE))
    return false;
  uint32_t length = wwx_read_pop(cursor);
  uint32_t payload = wwx_read_take(cursor, length);
  if (cursor->fault)
    return false;
  wwx_open(cursor, payload, payload + length);
  return wwx_host_call(server, &call);
}

int32_t wwx_push_arguments(wwx_server *server, const wwx_call *call) {
  wwx_cursor *cursor = &server->cursor;
  uint32_t type = row_word(server, call->row, WWX_ROW_INPUT);
  if (call->is_method)
    wwx_decode_arguments(cursor, type);
  else
    wwx_decode(cursor, type, false);
  if (cursor->fault)
    return -1;
  return call->is_method ? (int32_t)wwx_word(&cursor->code, type + 2) : 1;
}

// Writes a result as the byte vector of an event, and returns the event's end, or 0.
static int32_t write_result(wwx_server *server, uint32_t type, uint32_t start, uint32_t limit) {
  wwx_cursor *cursor = &server->cursor;
  if (type == WWX_ADDRESS_NONE) {
    // The single byte 0, then its count.
    uint8_t *bytes = wwx_at(&cursor->bytes, start);
    bytes[0] = 0;
    bytes[1] = 1;
    return (int32_t)start + 2;
  }
  wwx_open(cursor, start, limit);
  wwx_state_of(server)->writing = 1;
  uint32_t end = wwx_encode(cursor, type);
  wwx_state_of(server)->writing = 0;
  wwx_write_push(cursor, end - start);
  return (int32_t)wwx_write_close(cursor, limit * 2);
}

bool wwx_answer(wwx_server *server, const wwx_call *call) {
  wwx_state *state = wwx_state_of(server);
  if (!call->is_method || call->seq == 0)
    return true;
  // The handler may have sent events of its own, or ended the connection.
  int32_t at = state->out_end;
  int32_t room = state->max_event;
  if (room == 0 || state->paused || state->out_limit - at - PREFIX_BYTES < room)
    return false;
  uint32_t type = row_word(server, call->row, WWX_ROW_OUTPUT);
  int32_t end = write_result(server, type, (uint32_t)(at + 1 + EVENT_HEADER_BYTES),
                             (uint32_t)(at + 1 + room));
  state = wwx_state_of(server);
  if (end == 0 || state->max_event == 0)
    return false;
  int32_t length = end - at - 1;
  uint8_t *bytes = wwx_mailbox_at(server, at);
  bytes[1] = call->seq;
  bytes[2] = call->seq >> 8;
  bytes[3] = EVENT_RETURN_VALUE;
  if (length >= PREFIX_LONG) {
    memmove(bytes + 2, bytes + 1, (size_t)length);
    *bytes++ = PREFIX_LONG | length >> 8;
    end++;
  }
  *bytes = length;
  state->out_end = end;
  return true;
}

// Finds the next whole message, dropping those that are too long. Returns its start, or 0.
static int32_t next_message(wwx_server *server, int32_t *end) {
  wwx_state *state = wwx_state_of(server);
  for (;;) {
    int32_t held = state->in_end - state->in_start;
    if (state->in_skip > 0) {
      int32_t skipped = state->in_skip < held ? state->in_skip : held;
      state->in_skip -= skipped;
      state->in_start += skipped;
      held -= skipped;
    }
    if (held == 0 || state->paused)
      return 0;
    const uint8_t *prefix = wwx_mailbox_at(server, state->in_start);
    int32_t prefix_bytes = prefix[0] & PREFIX_LONG ? 2 : 1;
    if (held < prefix_bytes)
      return 0;
    int32_t length = prefix_bytes == 2 ? (prefix[0] ^ PREFIX_LONG) << 8 | prefix[1] : prefix[0];
    if (length <= state->max_message) {
      *end = state->in_start + prefix_bytes + length;
      return prefix_bytes + length <= held ? *end - length : 0;
    }
    state->in_skip = prefix_bytes + length;
    state->messages_dropped++;
  }
}

void wwx_drain(wwx_server *server) {
  for (;;) {
    if (wwx_state_of(server)->chores)
      wwx_host_chores(server);
    int32_t end;
    int32_t start = next_message(server, &end);
    wwx_state *state = wwx_state_of(server);
    if (start == 0 || state->out_limit - state->out_end < state->max_event + PREFIX_BYTES)
      return;
    int32_t at = state->in_start;
    state->in_start = end;
    if (call_directly(server, start, end) || wwx_host_serve(server, start, end))
      continue;
    state = wwx_state_of(server);
    if (state->max_event)
      state->in_start = at;
    return;
  }
}
