#include "wwx_wire.h"

static uint32_t check_of(const uint8_t *bytes, size_t length, bool from_device) {
  uint32_t crc = UINT32_MAX;
  for (size_t index = 0; index < length; index++) {
    crc ^= bytes[index];
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  uint32_t key = bytes[0] >> 6 == 3 ? 0x57580001 : WWX_WIRE_SESSION;
  return ~crc ^ (from_device ? ~key : key);
}

wwx_verdict wwx_deframe(wwx_deframer *deframer, uint8_t byte, bool from_device, wwx_frame *frame) {
  if (byte != 0) {
    if (deframer->count < sizeof deframer->raw)
      deframer->raw[deframer->count++] = byte;
    return WWX_WIRE_MORE;
  }
  size_t count = deframer->count, length = 0;
  uint8_t plain[sizeof deframer->raw];
  deframer->count = 0;
  if (count == 0)
    return WWX_WIRE_MORE;
  for (size_t at = 0; at < count; at += deframer->raw[at]) {
    if (at + deframer->raw[at] > count)
      return WWX_WIRE_DAMAGED;
    if (at > 0)
      plain[length++] = 0;
    memcpy(plain + length, deframer->raw + at + 1, deframer->raw[at] - 1u);
    length += deframer->raw[at] - 1u;
  }
  if (length < 6 || length > 6 + WWX_WIRE_MAX_BODY)
    return WWX_WIRE_DAMAGED;
  uint32_t check = check_of(plain, length - 4, from_device);
  for (int index = 0; index < 4; index++)
    if (plain[length - 4 + index] != (uint8_t)(check >> 8 * index))
      return WWX_WIRE_DAMAGED;
  *frame = (wwx_frame){
      .kind = plain[0] >> 6, .seq = plain[0] & 63, .ack = plain[1] & 63, .length = length - 6};
  memcpy(frame->body, plain + 2, frame->length);
  return WWX_WIRE_SOUND;
}

size_t wwx_enframe(const wwx_frame *frame, uint8_t *target) {
  uint8_t plain[6 + WWX_WIRE_MAX_BODY] = {frame->kind << 6 | frame->seq, frame->ack};
  size_t length = 2 + frame->length, code_at = 0, end = 1;
  memcpy(plain + 2, frame->body, frame->length);
  uint32_t check = check_of(plain, length, false);
  for (int index = 0; index < 4; index++)
    plain[length++] = check >> 8 * index;
  for (size_t index = 0; index <= length; index++) {
    bool is_zero = index == length || plain[index] == 0;
    target[end] = is_zero ? 0 : plain[index];
    if (is_zero) {
      target[code_at] = end - code_at;
      code_at = end;
    }
    end++;
  }
  return end;
}

void wwx_stream_append(wwx_stream *stream, const wwx_frame *frame) {
  if (stream->end + frame->length > sizeof stream->bytes) {
    memmove(stream->bytes, stream->bytes + stream->at, stream->end - stream->at);
    stream->end -= stream->at;
    stream->at = 0;
  }
  memcpy(stream->bytes + stream->end, frame->body, frame->length);
  stream->end += frame->length;
}

const uint8_t *wwx_stream_peek(const wwx_stream *stream, size_t *length) {
  const uint8_t *prefix = stream->bytes + stream->at;
  size_t held = stream->end - stream->at;
  size_t prefix_bytes = held > 0 && prefix[0] & 0x80 ? 2 : 1;
  if (held < prefix_bytes)
    return NULL;
  *length = prefix_bytes == 2 ? (size_t)(prefix[0] & 0x7f) << 8 | prefix[1] : prefix[0];
  return prefix_bytes + *length <= held ? prefix + prefix_bytes : NULL;
}
