// Input: a series of steps, each a byte that says what happens, a parameter, and perhaps data.
// This file plays the host, the port, and the TypeScript side of the server.
#include "wwx_wire.h"

enum { MAX_MESSAGE = 300, READ_BYTES = 128, MOST_FRAMES = 1024, MOST_REPLIES = 4096 };
enum { NOISE, MESSAGE, DATA, ANY_FRAME, ACKNOWLEDGE, DELIVER, MAKE_ROOM, TOGGLE_PAUSE, STEP_KINDS };

static wwx_server server;

static struct {
  // What the port holds, and the room that it has offered.
  uint8_t line[1 << 16];
  size_t read_at, end;
  int32_t room;
  uint8_t next_seq;
  // The sound frames among what the device has read, and how many it has been seen to act on.
  wwx_deframer to_device, from_device;
  wwx_frame frames[MOST_FRAMES];
  uint32_t frame_count, frames_seen;
  uint8_t expected, next_from_device;
  wwx_frame sent[64];
  bool was_sent[64];
  wwx_stream requests, events;
  uint16_t replies_due[MOST_REPLIES];
  size_t reply_count, replies_seen;
} model;

static void check_state(void) {
  const wwx_state *state = wwx_state_of(&server);
  const wwx_line *line = wwx_line_of(&server);
  INVARIANT(5, state->in_base <= state->in_start && state->in_start <= state->in_end);
  INVARIANT(5, state->in_end <= state->out_base &&
                   state->out_base + line->sending_offset <= state->out_end);
  INVARIANT(5, state->out_end <= state->out_limit && line->sending_offset >= 0);
  INVARIANT(5, ((line->newest - line->oldest) & 63) <= WWX_OUTSTANDING);
  INVARIANT(5, ((line->sending - line->oldest) & 63) <= ((line->newest - line->oldest) & 63));
}

// The kernel does the chores after every sound frame, which shows whether it took that frame.
void wwx_host_chores(wwx_server *self) {
  uint32_t received = wwx_state_of(self)->frames_received;
  INVARIANT(4, received <= model.frame_count);
  if (wwx_line_of(self)->expected != model.expected) {
    INVARIANT(4, received > model.frames_seen);
    const wwx_frame *frame = &model.frames[received - 1];
    INVARIANT(4, frame->kind == 0 && frame->seq == model.expected && frame->length > 0);
    model.expected = (model.expected + 1) & 63;
    INVARIANT(4, wwx_line_of(self)->expected == model.expected);
    wwx_stream_append(&model.requests, frame);
  }
  model.frames_seen = received;
  check_state();
  wwx_fuzz_move_buffers();
}

// Checks that the message which ends at the inbox's start is the next one, and returns its length.
static size_t check_message(bool is_finished) {
  size_t length;
  const uint8_t *message;
  while ((message = wwx_stream_peek(&model.requests, &length)) && length > MAX_MESSAGE)
    model.requests.at = (size_t)(message - model.requests.bytes) + length;
  INVARIANT(4, message && !wwx_state_of(&server)->paused);
  INVARIANT(4, memcmp(message, wwx_mailbox_at(&server, wwx_state_of(&server)->in_start) - length,
                      length) == 0);
  if (is_finished)
    model.requests.at = (size_t)(message - model.requests.bytes) + length;
  return length;
}

bool wwx_host_serve(wwx_server *self, int32_t start, int32_t end) {
  bool is_finished = (wwx_state_of(self)->frames_received + (uint32_t)(end - start)) % 7 != 0;
  INVARIANT(4, check_message(is_finished) == (size_t)(end - start));
  wwx_fuzz_move_buffers();
  return is_finished;
}

// Each handler returns its last argument.
bool wwx_host_call(wwx_server *self, const wwx_call *call) {
  uint32_t end = (uint32_t)wwx_state_of(self)->in_start;
  uint32_t start = end - (uint32_t)check_message(false);
  INVARIANT(3, self->cursor.front >= start * 8 && self->cursor.front <= self->cursor.back * 4);
  INVARIANT(3, self->cursor.back <= end * 2);
  self->cursor.depth_left = WWX_FUZZ_MAX_DEPTH;
  self->cursor.values = wwx_fuzz_values(&self->cursor);
  int32_t count = wwx_push_arguments(self, call);
  if (count < 0)
    return false;
  INVARIANT(3, wwx_fuzz_stack_height() == count);
  check_message(true);
  if (count == 0)
    wwx_push_integer(self->cursor.values, 1);
  int32_t out_end = wwx_state_of(self)->out_end;
  bool is_due = wwx_answer(self, call) && call->is_method && call->seq != 0;
  INVARIANT(7, is_due == (wwx_state_of(self)->out_end != out_end));
  if (is_due)
    model.replies_due[model.reply_count++] = call->seq;
  return true;
}

void wwx_host_read_control(wwx_server *self, int32_t start, int32_t body_length) {
  const wwx_frame *frame = &model.frames[wwx_state_of(self)->frames_received - 1];
  INVARIANT(4, frame->kind != 0 && body_length == (int32_t)frame->length);
  INVARIANT(4, memcmp(wwx_mailbox_at(self, start + 3), frame->body, frame->length) == 0);
  wwx_line *line = wwx_line_of(self);
  if (frame->kind == 1) {
    line->control_due = 1;
    line->sending = line->oldest;
    line->sending_offset = 0;
    line->body_limit = 32;
  }
  wwx_fuzz_move_buffers();
}

int32_t wwx_host_write_control(wwx_server *self) {
  wwx_fuzz_move_buffers();
  wwx_line_of(self)->control_due = 0;
  memcpy(wwx_mailbox_at(self, WWX_AREA_STAGED_FRAME + 1), "\x40\x00\x00", 3);
  return 1;
}

int32_t wwx_host_read(wwx_server *self) {
  size_t count = model.end - model.read_at < READ_BYTES ? model.end - model.read_at : READ_BYTES;
  wwx_fuzz_move_buffers();
  memcpy(wwx_mailbox_at(self, WWX_AREA_READ), model.line + model.read_at, count);
  for (size_t left = count; left > 0; left--) {
    wwx_frame *frame = &model.frames[model.frame_count];
    model.frame_count +=
        wwx_deframe(&model.to_device, model.line[model.read_at++], false, frame) == WWX_WIRE_SOUND;
  }
  return (int32_t)count;
}

static void check_data_frame(const wwx_frame *frame) {
  wwx_frame *earlier = &model.sent[frame->seq];
  if (frame->seq != model.next_from_device) {
    INVARIANT(7, model.was_sent[frame->seq] && earlier->length == frame->length);
    INVARIANT(7, memcmp(earlier->body, frame->body, frame->length) == 0);
    return;
  }
  *earlier = *frame;
  model.was_sent[frame->seq] = true;
  model.next_from_device = (frame->seq + 1) & 63;
  wwx_stream_append(&model.events, frame);
  size_t length;
  for (const uint8_t *event; (event = wwx_stream_peek(&model.events, &length));) {
    INVARIANT(7, length >= 4 && length <= MAX_MESSAGE && model.replies_seen < model.reply_count);
    INVARIANT(7, (event[0] | event[1] << 8) == model.replies_due[model.replies_seen++]);
    model.events.at = (size_t)(event - model.events.bytes) + length;
  }
}

void wwx_host_write(wwx_server *self, int32_t start, int32_t count) {
  INVARIANT(6, count > 0 && count <= model.room);
  model.room -= count;
  wwx_fuzz_move_buffers();
  for (int32_t at = start; at < start + count; at++) {
    wwx_frame frame;
    wwx_verdict verdict = wwx_deframe(&model.from_device, *wwx_mailbox_at(self, at), true, &frame);
    INVARIANT(7, verdict != WWX_WIRE_DAMAGED);
    if (verdict == WWX_WIRE_SOUND && frame.kind == 0 && frame.length > 0)
      check_data_frame(&frame);
  }
}

static void begin(void) {
  int32_t in_base = WWX_AREA_READ + READ_BYTES,
          out_base = in_base + 2 + MAX_MESSAGE + WWX_WIRE_MAX_BODY;
  int32_t out_limit = out_base + 2 * (2 + MAX_MESSAGE);
  model.read_at = model.end = model.reply_count = model.replies_seen = 0;
  model.to_device.count = model.from_device.count = model.frame_count = model.frames_seen = 0;
  model.requests.at = model.requests.end = model.events.at = model.events.end = 0;
  model.next_seq = model.expected = model.next_from_device = 0;
  model.room = 128;
  memset(model.was_sent, 0, sizeof model.was_sent);
  server.cursor.code = wwx_fuzz_table(wwx_fuzz_code, wwx_fuzz_code_bytes);
  server.rows = wwx_fuzz_table(wwx_fuzz_rows, wwx_fuzz_rows_bytes);
  server.cursor.bytes = wwx_fuzz_buffer(NULL, (size_t)out_limit);
  server.state = wwx_fuzz_buffer(NULL, sizeof(wwx_state) + sizeof(wwx_line));
  *wwx_state_of(&server) = (wwx_state){
      .max_message = MAX_MESSAGE,
      .max_event = MAX_MESSAGE,
      .chores = 1,
      .in_base = in_base,
      .in_start = in_base,
      .in_end = in_base,
      .out_base = out_base,
      .out_end = out_base,
      .out_limit = out_limit,
  };
  *wwx_line_of(&server) = (wwx_line){
      .session = WWX_WIRE_SESSION, .writable = model.room, .body_limit = WWX_WIRE_MAX_BODY};
}

static void send_frame(uint32_t step, uint8_t parameter, const uint8_t *data, size_t length) {
  wwx_frame frame = {.seq = model.next_seq, .ack = (uint8_t)wwx_line_of(&server)->oldest};
  if (step == MESSAGE)
    frame.body[frame.length++] = length &= 0x7f;
  if (step == ACKNOWLEDGE)
    frame.ack = (frame.ack + parameter) & 63;
  if (step == ANY_FRAME && length > 0) {
    frame.kind = data[0] >> 6;
    frame.seq = (frame.seq + data[0]) & 63;
  }
  memcpy(frame.body + frame.length, data, length);
  frame.length += (uint32_t)length;
  if (step != ANY_FRAME && frame.length > 0)
    model.next_seq = (model.next_seq + 1) & 63;
  model.end += wwx_enframe(&frame, model.line + model.end);
}

static void deliver(void) {
  wwx_serial_receive(&server, (int32_t)(model.end - model.read_at));
  INVARIANT(4, wwx_state_of(&server)->frames_received == model.frame_count);
  model.next_seq = model.expected;
}

static void take_step(uint32_t step, uint8_t parameter, const uint8_t *data, size_t length) {
  if (step == NOISE) {
    memcpy(model.line + model.end, data, length);
    model.end += length;
  } else if (step <= ACKNOWLEDGE)
    send_frame(step, parameter, data, length);
  else if (step == DELIVER)
    deliver();
  else {
    if (step == MAKE_ROOM)
      wwx_line_of(&server)->writable = model.room = parameter * 4;
    else
      wwx_state_of(&server)->paused ^= 1;
    wwx_drain(&server);
    wwx_serial_transmit(&server);
  }
  check_state();
}

void wwx_fuzz_line(const uint8_t *input, size_t size) {
  begin();
  for (size_t at = 0; at + 2 <= size && at < 2 * MOST_FRAMES - 256;) {
    uint32_t step = input[at] % STEP_KINDS;
    uint8_t parameter = input[at + 1];
    at += 2;
    size_t length = step < ACKNOWLEDGE ? parameter % (WWX_WIRE_MAX_BODY + 1) : 0;
    length = length < size - at ? length : size - at;
    take_step(step, parameter, input + at, length);
    at += length;
  }
  deliver();
}
