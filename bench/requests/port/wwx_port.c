// The in-memory port that every engine of the benchmark uses, and the loop that feeds it.
#include "xsAll.h"

enum { PORT_BYTES = 2048 };

static uint8_t received[PORT_BYTES], sent[PORT_BYTES];
static int32_t read_at, received_end, sent_end;

// Of an ArrayBuffer or a typed array.
static uint8_t *bytes_of(txSlot *value, int32_t *length) {
  txSlot *first = value->value.reference->next;
  if (first->kind == XS_ARRAY_BUFFER_KIND) {
    *length = first->next->value.bufferInfo.length;
    return (uint8_t *)first->value.arrayBuffer.address;
  }
  txSlot *view = first->next;
  *length = view->value.dataView.size;
  return (uint8_t *)view->next->value.reference->next->value.arrayBuffer.address +
         view->value.dataView.offset;
}

// As in ECMA-419: fills a buffer and returns the count, or without one returns a new ArrayBuffer.
void wwx_bench_read(txMachine *the) {
  int32_t count = received_end - read_at;
  if (count == 0)
    return;
  if (mxArgc == 0)
    fxArrayBuffer(the, mxResult, received + read_at, count, -1);
  else {
    int32_t capacity;
    uint8_t *target = bytes_of(mxArgv(0), &capacity);
    count = count < capacity ? count : capacity;
    memcpy(target, received + read_at, count);
    mxResult->kind = XS_INTEGER_KIND;
    mxResult->value.integer = count;
  }
  read_at += count;
}

void wwx_bench_write(txMachine *the) {
  int32_t count;
  const uint8_t *source = bytes_of(mxArgv(0), &count);
  if (count > PORT_BYTES - sent_end)
    mxRangeError("output full");
  memcpy(sent + sent_end, source, count);
  sent_end += count;
}

static void call_back(txMachine *the, txSlot *callback, int32_t count) {
  mxPushUndefined();
  mxPushSlot(callback);
  mxCall();
  mxPushInteger(count);
  mxRunCount(1);
  mxPop();
}

// (requests, count, onReadable, onWritable): plays the requests in a circle, one at a time. The
// output drains whenever it is half full. Returns the number of bytes written.
void wwx_bench_play(txMachine *the) {
  txSlot *requests = mxArgv(0)->value.reference->next;
  int32_t count = fxToInteger(the, mxArgv(1));
  int32_t written = -sent_end;
  for (txIndex next = 0; count > 0; count--) {
    const uint8_t *request = bytes_of(requests->value.array.address + next, &received_end);
    if (++next == requests->value.array.length)
      next = 0;
    if (sent_end > PORT_BYTES / 2) {
      written += sent_end;
      sent_end = 0;
      call_back(the, mxArgv(3), PORT_BYTES);
    }
    memcpy(received, request, received_end);
    read_at = 0;
    call_back(the, mxArgv(2), received_end);
  }
  fxInteger(the, mxResult, written + sent_end);
}

// Takes what has been written since the output last drained.
void wwx_bench_output(txMachine *the) {
  fxArrayBuffer(the, mxResult, sent, sent_end, -1);
  sent_end = 0;
}

// For the JSON server: this XS has no Uint8Array.fromBase64.
void wwx_bench_decode_base64(txMachine *the) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  static uint8_t value_of[256];
  if (!value_of['B'])
    for (int value = 0; value < 64; value++)
      value_of[(uint8_t)digits[value]] = value;
  int32_t length = (int32_t)strlen(fxToString(the, mxArgv(0)));
  while (length > 0 && mxArgv(0)->value.string[length - 1] == '=')
    length--;
  uint8_t *target = fxArrayBuffer(the, mxResult, NULL, length * 3 / 4, -1);
  const uint8_t *text = (const uint8_t *)mxArgv(0)->value.string;
  for (; length >= 4; length -= 4, text += 4) {
    uint32_t group = value_of[text[0]] << 18 | value_of[text[1]] << 12 | value_of[text[2]] << 6 |
                     value_of[text[3]];
    *target++ = group >> 16;
    *target++ = group >> 8;
    *target++ = group;
  }
  if (length >= 2)
    *target++ = value_of[text[0]] << 2 | value_of[text[1]] >> 4;
  if (length == 3)
    *target = value_of[text[1]] << 4 | value_of[text[2]] >> 2;
}
