// wwx_values.h on a tree of plain structs, faithful enough that what is decoded can be encoded.
#include "wwx_fuzz.h"

typedef enum { UNDEFINED, NIL, BOOL, NUMBER, NAME, WIDE, OBJECT, SPAN, LIST } kind;

typedef struct value {
  kind kind;
  double number;
  // A name, a shape, or the type of a list's elements.
  int32_t what;
  uint32_t length;
  // Where a span, a wide integer or a list's next element lies in the source.
  uint32_t front, back;
  struct value *first_member, *next_member;
  int32_t key;
} value;

// Each level of nesting keeps at most two values on the stack, beside a method's arguments.
enum { MOST_VALUES = 1 << 20, STACK_SLOTS = 2 * WWX_FUZZ_MAX_DEPTH + 256 };

struct wwx_values {
  wwx_cursor source;
  wwx_buffer target;
  value *stack[STACK_SLOTS];
  int height;
  size_t made;
};

static wwx_values the;
static value heap[MOST_VALUES];

wwx_values *wwx_fuzz_values(const wwx_cursor *cursor) {
  the.source = *cursor;
  the.target = cursor->bytes;
  the.height = 0;
  the.made = 0;
  return &the;
}

int wwx_fuzz_stack_height(void) {
  return the.height;
}

void wwx_fuzz_set_target(wwx_buffer target) {
  the.target = target;
}

static value *top(wwx_values *values) {
  INVARIANT(1, values->height > 0);
  return values->stack[values->height - 1];
}

static value *push(wwx_values *values, value made) {
  INVARIANT(2, values->height < STACK_SLOTS && values->made < MOST_VALUES);
  wwx_fuzz_move_buffers();
  heap[values->made] = made;
  return values->stack[values->height++] = &heap[values->made++];
}

static void check_lent(const wwx_values *values, uint32_t front, uint32_t bits) {
  INVARIANT(3, bits == 0 ||
                   (front >= values->source.front && front + bits <= values->source.back * 4));
}

void wwx_push_null(wwx_values *values) {
  push(values, (value){.kind = NIL});
}

void wwx_push_unit(wwx_values *values) {
  wwx_push_object(values, WWX_SHAPE_TUPLE);
}

void wwx_push_bool(wwx_values *values, bool truth) {
  push(values, (value){.kind = BOOL, .number = truth});
}

void wwx_push_integer(wwx_values *values, int32_t integer) {
  wwx_push_number(values, integer);
}

void wwx_push_number(wwx_values *values, double number) {
  push(values, (value){.kind = NUMBER, .number = number});
}

void wwx_push_name(wwx_values *values, uint32_t name) {
  push(values, (value){.kind = NAME, .what = (int32_t)name});
}

void wwx_push_wide(wwx_values *values, uint32_t front, uint32_t head) {
  check_lent(values, front, head >> WWX_HEAD_PARAMETER_SHIFT);
  push(values, (value){.kind = WIDE, .front = front, .what = (int32_t)head});
}

void wwx_push_object(wwx_values *values, int32_t shape) {
  push(values, (value){.kind = OBJECT, .what = shape});
}

void wwx_push_span(wwx_values *values, int32_t shape, uint32_t start, uint32_t length) {
  check_lent(values, start * 8, length * 8);
  push(values, (value){.kind = SPAN, .what = shape, .front = start, .length = length});
}

void wwx_push_list(wwx_values *values, uint32_t type, uint32_t length, uint32_t front,
                   uint32_t back) {
  INVARIANT(3, front <= back * 4 && length <= WWX_LIMIT_COUNT);
  check_lent(values, front, back * 4 - front);
  push(
      values,
      (value){.kind = LIST, .what = (int32_t)type, .length = length, .front = front, .back = back});
}

void wwx_pop(wwx_values *values) {
  top(values);
  values->height--;
}

void wwx_put_member(wwx_values *values, int32_t key) {
  value *member = top(values);
  wwx_pop(values);
  INVARIANT(1, top(values)->kind == OBJECT);
  member->key = key;
  member->next_member = top(values)->first_member;
  top(values)->first_member = member;
  wwx_fuzz_move_buffers();
}

void wwx_put_element(wwx_values *values, uint32_t index) {
  wwx_put_member(values, (int32_t)index);
}

void wwx_get_member(wwx_values *values, int32_t key) {
  INVARIANT(1, wwx_kind(values) == WWX_VALUE_OBJECT);
  value *member = top(values)->first_member;
  while (member && member->key != key)
    member = member->next_member;
  push(values, member ? *member : (value){.kind = UNDEFINED});
}

// The encoder asks for a list's elements in order, so this is ListView.at without going back.
void wwx_get_element(wwx_values *values, uint32_t index) {
  value *list = top(values);
  if (list->kind != LIST) {
    wwx_get_member(values, (int32_t)index);
    return;
  }
  wwx_cursor cursor = values->source;
  cursor.values = values;
  cursor.front = list->front;
  cursor.back = list->back;
  wwx_decode(&cursor, (uint32_t)list->what, true);
  INVARIANT(3, !cursor.fault);
  list->front = cursor.front;
  list->back = cursor.back;
}

wwx_value_kind wwx_kind(wwx_values *values) {
  const value *it = top(values);
  if (it->kind == BOOL)
    return it->number ? WWX_VALUE_TRUE : WWX_VALUE_FALSE;
  if (it->kind <= NIL)
    return it->kind == NIL ? WWX_VALUE_NULL : WWX_VALUE_UNDEFINED;
  return it->kind >= OBJECT ? WWX_VALUE_OBJECT : WWX_VALUE_OTHER;
}

bool wwx_as_number(wwx_values *values, double *number) {
  *number = top(values)->number;
  return top(values)->kind == NUMBER;
}

bool wwx_as_integer(wwx_values *values, int64_t *integer) {
  double number;
  if (!wwx_as_number(values, &number) || !(number >= INT32_MIN && number <= UINT32_MAX))
    return false;
  *integer = (int64_t)number;
  return *integer == number;
}

bool wwx_is_name(wwx_values *values, uint32_t name) {
  return top(values)->kind == NAME && top(values)->what == (int32_t)name;
}

// Bytes given for a string stand for one of XS's own, so that any bytes at all reach that code.
const uint8_t *wwx_as_string(wwx_values *values) {
  static uint8_t *text;
  const value *it = top(values);
  if (it->kind != SPAN || it->what != WWX_SHAPE_BYTES)
    return NULL;
  free(text);
  text = calloc(1, it->length + 1);
  memcpy(text, wwx_at(&values->source.bytes, it->front), it->length);
  return text;
}

const uint8_t *wwx_as_span(wwx_values *values, bool is_text, uint32_t *length) {
  const value *it = top(values);
  if (it->kind != SPAN || (is_text && it->what != WWX_SHAPE_STRING))
    return NULL;
  *length = it->length;
  return wwx_at(&values->source.bytes, it->front);
}

int32_t wwx_length(wwx_values *values) {
  const value *it = top(values);
  if (it->kind == OBJECT)
    return it->what <= WWX_SHAPE_TUPLE ? WWX_SHAPE_TUPLE - it->what : -1;
  return it->kind > OBJECT ? (int32_t)it->length : -1;
}

bool wwx_write_wide(wwx_values *values, uint32_t front, uint32_t head) {
  const value *it = top(values);
  if (it->kind != WIDE || it->what != (int32_t)head)
    return false;
  wwx_fuzz_move_buffers();
  for (uint32_t bit = 0; bit < head >> WWX_HEAD_PARAMETER_SHIFT; bit++) {
    uint32_t from = it->front + bit, to = front + bit;
    bool is_set = *wwx_at(&values->source.bytes, from >> 3) & 0x80 >> (from & 7);
    uint8_t *byte = wwx_at(&values->target, to >> 3);
    *byte = is_set ? *byte | 0x80 >> (to & 7) : *byte & ~(0x80 >> (to & 7));
  }
  return true;
}

void wwx_report_misfit(wwx_values *values, uint32_t type) {
  (void)type;
  top(values);
  wwx_fuzz_move_buffers();
}

void wwx_blame_member(wwx_values *values, int32_t key) {
  wwx_report_misfit(values, (uint32_t)key);
}

void wwx_blame_element(wwx_values *values, uint32_t index) {
  wwx_report_misfit(values, index);
}
