// The words that the kernel shares with TypeScript. src/link/mailbox.ts and
// src/link/serial/state.ts define them, and say what each one means.
#ifndef WWX_STATE_H
#define WWX_STATE_H

#include <stdint.h>

enum { WWX_OUTSTANDING = 8 };

typedef struct {
  int32_t session;
  int32_t gathered;
  int32_t staged_start;
  int32_t staged_end;
  int32_t writable;
  int32_t control_due;
  int32_t silence;
  int32_t body_limit;
  int32_t expected;
  int32_t flags;
  int32_t ack_due;
  int32_t oldest;
  int32_t sending;
  int32_t newest;
  int32_t sending_offset;
  int32_t lengths[WWX_OUTSTANDING];
} wwx_line;

typedef struct {
  int32_t max_message;
  int32_t in_base;
  int32_t out_base;
  int32_t out_limit;
  int32_t in_start;
  int32_t in_end;
  int32_t in_skip;
  int32_t out_end;
  int32_t max_event;
  int32_t busy;
  int32_t writing;
  int32_t paused;
  int32_t chores;
  uint32_t messages_dropped;
  uint32_t frames_received;
  uint32_t frames_sent;
  uint32_t frames_resent;
  uint32_t frames_damaged;
  uint32_t connections;
  uint32_t handler_failures;
} wwx_state;

enum {
  WWX_AREA_GATHER = 0,
  WWX_AREA_STAGE = 256,
  WWX_AREA_STAGED_FRAME = 257,
  WWX_AREA_READ = 512
};

#endif
