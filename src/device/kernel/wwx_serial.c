// The device's data frames: the twin of script-pump.ts. docs/serial-link.md specifies them.
#include "wwx_server.h"

enum { BODY_OFFSET = 3, CHECK_BYTES = 4, MAX_BODY = 247, MAX_ENCODED = 254 };
enum { SEQ_MASK = 63, KIND_SHIFT = 6, KIND_DATA = 0, KIND_SESSION = 3, SESSION_KEY = 0x57580001 };
enum { FLAG_MISSED = 0x80, FLAG_FULL = 0x40, HOST_OUTSTANDING = 31, BODY_GROWTH = 4 };

static int32_t smaller(int32_t a, int32_t b) {
  return a < b ? a : b;
}

// The check of a frame from the host. The device's is its complement.
static uint32_t check_of(const uint8_t *frame, int32_t body_length, int32_t session) {
  uint32_t crc = wwx_crc32(frame + 1, (uint32_t)(BODY_OFFSET - 1 + body_length));
  return crc ^ (frame[1] >> KIND_SHIFT == KIND_SESSION ? SESSION_KEY : (uint32_t)session);
}

// Decodes a frame in place. Returns the length of its body, or -1 if it is damaged.
static int32_t open_frame(uint8_t *frame, int32_t length, int32_t session) {
  int32_t body_length = length - BODY_OFFSET - CHECK_BYTES;
  if (body_length < 0 || body_length > MAX_BODY)
    return -1;
  int32_t link = 0;
  // A frame lies between zeros and so holds none: every step goes forwards.
  while (link < length) {
    int32_t step = frame[link];
    frame[link] = 0;
    link += step;
  }
  const uint8_t *at = frame + length - CHECK_BYTES;
  uint32_t check = at[0] | at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
  return link == length && check == check_of(frame, body_length, session) ? body_length : -1;
}

// Finishes a frame in place, and returns its length with the closing zero.
static int32_t seal_frame(uint8_t *frame, int32_t body_length, int32_t session) {
  uint32_t check = ~check_of(frame, body_length, session);
  uint8_t *end = frame + BODY_OFFSET + body_length;
  end[0] = check;
  end[1] = check >> 8;
  end[2] = check >> 16;
  end[3] = check >> 24;
  end += CHECK_BYTES;
  *end = 0;
  for (uint8_t *link = frame, *at = frame; link < end; link = at) {
    while (*++at != 0) {
    }
    *link = at - link;
  }
  return (int32_t)(end + 1 - frame);
}

static int32_t inbox_room(const wwx_state *state) {
  return state->out_base - state->in_base - (state->in_end - state->in_start);
}

static void miss(wwx_line *line) {
  if (line->flags == 0)
    line->ack_due = 1;
  line->flags |= FLAG_MISSED;
}

static void acknowledge(wwx_server *server, int32_t ack) {
  wwx_state *state = wwx_state_of(server);
  wwx_line *line = wwx_line_of(server);
  int32_t count = (ack - line->oldest) & SEQ_MASK;
  if (count == 0 || count > ((line->newest - line->oldest) & SEQ_MASK))
    return;
  int32_t length = 0;
  while (count-- > 0)
    length += line->lengths[(line->oldest + count) & (WWX_OUTSTANDING - 1)];
  state->out_end -= length;
  if (state->out_end > state->out_base) {
    uint8_t *outbox = wwx_mailbox_at(server, state->out_base);
    memmove(outbox, outbox + length, (size_t)(state->out_end - state->out_base));
  }
  line->oldest = ack;
  line->sending_offset -= length;
  if (line->sending_offset < 0) {
    line->sending_offset = 0;
    line->sending = ack;
  }
  line->body_limit = smaller(line->body_limit + BODY_GROWTH, MAX_BODY);
}

static void accept_data(wwx_server *server, const uint8_t *frame, int32_t length) {
  wwx_state *state = wwx_state_of(server);
  wwx_line *line = wwx_line_of(server);
  int32_t ahead = (frame[1] - line->expected) & SEQ_MASK;
  if (ahead > 0 && ahead <= HOST_OUTSTANDING)
    miss(line);
  if (length == 0)
    return;
  line->ack_due = 1;
  if (ahead > 0 || line->flags & FLAG_FULL)
    return;
  if (inbox_room(state) < length) {
    line->flags |= FLAG_FULL;
    return;
  }
  int32_t held = state->in_end - state->in_start;
  if (held == 0 || state->in_end + length > state->out_base) {
    if (held > 0)
      memmove(wwx_mailbox_at(server, state->in_base), wwx_mailbox_at(server, state->in_start),
              (size_t)held);
    state->in_start = state->in_base;
    state->in_end = state->in_base + held;
  }
  memcpy(wwx_mailbox_at(server, state->in_end), frame + BODY_OFFSET, (size_t)length);
  state->in_end += length;
  line->expected = (line->expected + 1) & SEQ_MASK;
}

static void accept(wwx_server *server, int32_t start, int32_t length) {
  wwx_line *line = wwx_line_of(server);
  uint8_t *frame = wwx_mailbox_at(server, start);
  int32_t body_length = open_frame(frame, length, line->session);
  if (body_length < 0)
    wwx_state_of(server)->frames_damaged++;
  else
    wwx_state_of(server)->frames_received++;
  if (body_length >= 0 && frame[1] >> KIND_SHIFT == KIND_SESSION)
    wwx_host_read_control(server, start, body_length);
  else if (line->session == 0)
    wwx_host_read_control(server, start, -1);
  else if (body_length < 0)
    miss(line);
  else {
    line->silence = 0;
    acknowledge(server, frame[2] & SEQ_MASK);
    if (frame[1] >> KIND_SHIFT == KIND_DATA)
      accept_data(server, frame, body_length);
    else
      wwx_host_read_control(server, start, body_length);
    wwx_drain(server);
  }
}

// Takes the bytes just read. A frame that came whole is decoded where it lies.
static void split(wwx_server *server, int32_t at, int32_t end) {
  while (at < end) {
    wwx_line *line = wwx_line_of(server);
    const uint8_t *run = wwx_mailbox_at(server, at);
    const uint8_t *zero = memchr(run, 0, (size_t)(end - at));
    int32_t length = zero ? (int32_t)(zero - run) : end - at;
    if (zero && line->gathered == 0) {
      if (length > 0)
        accept(server, at, length);
    } else {
      int32_t kept = smaller(length, MAX_ENCODED + 1 - line->gathered);
      int32_t gathered = line->gathered + kept;
      memcpy(wwx_mailbox_at(server, WWX_AREA_GATHER + line->gathered), run, (size_t)kept);
      line->gathered = zero ? 0 : gathered;
      if (zero)
        accept(server, WWX_AREA_GATHER, gathered);
    }
    at += length + 1;
  }
}

void wwx_serial_receive(wwx_server *server, int32_t count) {
  while (count > 0) {
    int32_t length = wwx_host_read(server);
    if (length <= 0 || length > wwx_state_of(server)->in_base - WWX_AREA_READ)
      return;
    count -= length;
    wwx_state_of(server)->busy = 1;
    split(server, WWX_AREA_READ, WWX_AREA_READ + length);
    wwx_state_of(server)->busy = 0;
    wwx_serial_transmit(server);
  }
}

// Returns the length of the body, or -1 if no frame is due.
static int32_t stage_data(wwx_server *server) {
  wwx_state *state = wwx_state_of(server);
  wwx_line *line = wwx_line_of(server);
  if (line->session == 0)
    return -1;
  int32_t seq = line->sending;
  int32_t *recorded = &line->lengths[seq & (WWX_OUTSTANDING - 1)];
  int32_t start = state->out_base + line->sending_offset;
  int32_t length = 0;
  if (seq != line->newest) {
    length = *recorded;
    state->frames_resent++;
  } else if (((seq - line->oldest) & SEQ_MASK) < WWX_OUTSTANDING) {
    length = *recorded = smaller(state->out_end - start, line->body_limit);
    if (length > 0)
      line->newest = (seq + 1) & SEQ_MASK;
  }
  if (length == 0 && !line->ack_due)
    return -1;
  if (length > 0)
    line->sending = (seq + 1) & SEQ_MASK;
  line->sending_offset += length;
  line->ack_due = 0;
  uint8_t *frame = wwx_mailbox_at(server, WWX_AREA_STAGED_FRAME);
  frame[1] = seq;
  frame[2] = line->flags | line->expected;
  memcpy(frame + BODY_OFFSET, wwx_mailbox_at(server, start), (size_t)length);
  return length;
}

static bool stage(wwx_server *server) {
  int32_t length =
      wwx_line_of(server)->control_due ? wwx_host_write_control(server) : stage_data(server);
  if (length < 0)
    return false;
  wwx_line *line = wwx_line_of(server);
  uint8_t *frame = wwx_mailbox_at(server, WWX_AREA_STAGED_FRAME);
  frame[-1] = 0;
  line->staged_start = WWX_AREA_STAGE;
  line->staged_end = WWX_AREA_STAGED_FRAME + seal_frame(frame, length, line->session);
  wwx_state_of(server)->frames_sent++;
  return true;
}

void wwx_serial_transmit(wwx_server *server) {
  wwx_line *line = wwx_line_of(server);
  if (line->flags & FLAG_FULL && inbox_room(wwx_state_of(server)) >= MAX_BODY) {
    line->flags = FLAG_MISSED;
    line->ack_due = 1;
  }
  while (line->writable > 0) {
    if (line->staged_start == line->staged_end && !stage(server))
      return;
    line = wwx_line_of(server);
    int32_t start = line->staged_start;
    int32_t count = smaller(line->writable, line->staged_end - start);
    line->staged_start += count;
    line->writable -= count;
    wwx_host_write(server, start, count);
    line = wwx_line_of(server);
  }
}
