// The two queues behind embedded:io/serial. Each has one reader and one writer, so needs no lock.
#include "wwx_internal.h"

// As in the ESP32's driver, onWritable waits until fewer bytes than this are left to send.
#define WRITABLE_BELOW 10

// Positions count up to twice the size, which tells a full queue from an empty one.
typedef struct {
  volatile uint8_t *bytes;
  uint32_t size;
  volatile uint32_t read_at;
  volatile uint32_t write_at;
} queue;

static queue received, to_send;
static volatile bool is_open, has_news;
static bool owes_writable;
static volatile uint32_t overruns;

void (*wwx_uart_before_read)(void);

static uint32_t length_of(const queue *q) {
  uint32_t read_at = q->read_at, write_at = q->write_at;
  return write_at >= read_at ? write_at - read_at : write_at + 2 * q->size - read_at;
}

static uint32_t room_in(const queue *q) {
  return q->size - length_of(q);
}

static volatile uint8_t *step(const queue *q, uint32_t *position) {
  uint32_t index = *position < q->size ? *position : *position - q->size;
  if (++*position == 2 * q->size)
    *position = 0;
  return q->bytes + index;
}

static size_t put(queue *q, const uint8_t *bytes, size_t length) {
  size_t room = room_in(q), count = length < room ? length : room;
  uint32_t position = q->write_at;
  for (size_t index = 0; index < count; index++)
    *step(q, &position) = bytes[index];
  q->write_at = position;
  return count;
}

static size_t get(queue *q, uint8_t *bytes, size_t capacity) {
  size_t length = length_of(q), count = capacity < length ? capacity : length;
  uint32_t position = q->read_at;
  for (size_t index = 0; index < count; index++)
    bytes[index] = *step(q, &position);
  q->read_at = position;
  return count;
}

void wwx_uart_reset(const wwx_host_options *options) {
  received = (queue){options->receive_buffer, options->buffer_size, 0, 0};
  to_send = (queue){options->transmit_buffer, options->buffer_size, 0, 0};
}

size_t wwx_host_feed(const uint8_t *bytes, size_t length) {
  if (!is_open || length == 0)
    return 0;
  size_t count = put(&received, bytes, length);
  overruns += (uint32_t)(length - count);
  has_news = true;
  return count;
}

size_t wwx_host_take(uint8_t *bytes, size_t capacity) {
  return get(&to_send, bytes, capacity);
}

static bool is_writable(void) {
  return owes_writable && length_of(&to_send) < WRITABLE_BELOW && room_in(&to_send) > 0;
}

bool wwx_host_has_work(void) {
  return is_open && (has_news || is_writable());
}

void wwx_uart_run(void) {
  if (is_open && has_news) {
    has_news = false;
    uint32_t length = length_of(&received);
    if (length > 0)
      wwx_host_emit(WWX_EVENT_READABLE, (int32_t)length);
  }
  if (is_open && is_writable()) {
    owes_writable = false;
    wwx_host_emit(WWX_EVENT_WRITABLE, (int32_t)room_in(&to_send));
  }
}

bool wwx_uart_is_open(void) {
  return is_open;
}

size_t wwx_uart_receive_room(void) {
  return room_in(&received);
}

size_t wwx_uart_transmit_length(void) {
  return length_of(&to_send);
}

void wwx_uart_open(xsMachine *the) {
  uint32_t baud = (uint32_t)xsmcToInteger(xsArg(0));
  received.read_at = received.write_at;
  owes_writable = is_open = true;
  wwx_board_open_serial(baud);
}

void wwx_uart_close(xsMachine *the) {
  (void)the;
  is_open = false;
}

void wwx_uart_available(xsMachine *the) {
  if (wwx_uart_before_read)
    wwx_uart_before_read();
  xsmcSetInteger(xsResult, (xsIntegerValue)length_of(&received));
}

void wwx_uart_read(xsMachine *the) {
  size_t capacity;
  uint8_t *bytes = wwx_host_bytes(the, 0, true, &capacity);
  xsmcSetInteger(xsResult, (xsIntegerValue)get(&received, bytes, capacity));
}

void wwx_uart_write(xsMachine *the) {
  size_t length;
  const uint8_t *bytes = wwx_host_bytes(the, 0, false, &length);
  bool fits = length <= room_in(&to_send);
  if (fits) {
    put(&to_send, bytes, length);
    owes_writable = true;
    wwx_board_start_sending();
  }
  xsmcSetBoolean(xsResult, fits);
}

void wwx_uart_overruns(xsMachine *the) {
  xsmcSetNumber(xsResult, overruns);
}
