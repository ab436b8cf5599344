// Frames and message streams, written apart from the kernel's own code so as to check it.
#ifndef WWX_WIRE_H
#define WWX_WIRE_H

#include "wwx_fuzz.h"

enum { WWX_WIRE_SESSION = 0x5eed1234, WWX_WIRE_MAX_BODY = 247, WWX_WIRE_STREAM_BYTES = 1 << 16 };

typedef struct {
  uint8_t kind, seq, ack;
  uint32_t length;
  uint8_t body[WWX_WIRE_MAX_BODY];
} wwx_frame;

typedef struct {
  uint8_t raw[256];
  size_t count;
} wwx_deframer;

typedef enum { WWX_WIRE_MORE, WWX_WIRE_SOUND, WWX_WIRE_DAMAGED } wwx_verdict;

wwx_verdict wwx_deframe(wwx_deframer *deframer, uint8_t byte, bool from_device, wwx_frame *frame);
// Writes a frame from the host, with its closing zero, and returns the length.
size_t wwx_enframe(const wwx_frame *frame, uint8_t *target);

typedef struct {
  uint8_t bytes[WWX_WIRE_STREAM_BYTES];
  size_t at, end;
} wwx_stream;

void wwx_stream_append(wwx_stream *stream, const wwx_frame *frame);
// The next message if all of it is there, else null. It stays next until `at` is moved past it.
const uint8_t *wwx_stream_peek(const wwx_stream *stream, size_t *length);

#endif
