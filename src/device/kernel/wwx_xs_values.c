// wwx_values.h on XS, where the stack of values is the machine's own.
#include "wwx_xs.h"

// In the order of the keys, from -1 down.
static const char FIXED_KEYS[] =
    "some\0ok\0error\0tag\0value\0length\0bytes\0start\0codec\0type\0firstFront\0"
    "firstBack\0position\0front\0back\0at\0then\0items\0used\0take\0release\0read\0"
    "write\0misfit\0blame\0refuse\0serve\0chores\0finish\0fail\0readControl\0writeControl";

static void push_key(wwx_values *values, int32_t key) {
  if (key >= 0) {
    wwx_push_name(values, (uint32_t)key);
    return;
  }
  const char *name = FIXED_KEYS;
  while (++key < 0)
    name += strlen(name) + 1;
  wwx_xs_push(values->the, XS_STRING_X_KIND)->value.string = (txString)name;
}

txID wwx_xs_find_id(wwx_values *values, int32_t key) {
  txMachine *the = values->the;
  push_key(values, key);
  txID id = values->codec->ids[WWX_FIXED_KEYS + key] = fxToID(the, the->stack);
  mxPop();
  return id;
}

// An own data property of an ordinary object, else null: the caller then asks XS.
static txSlot *own_property(txSlot *instance, txID id) {
  if (instance->ID || instance->flag & XS_EXOTIC_FLAG)
    return NULL;
  txSlot *property = instance->next;
  while (property && property->ID != id)
    property = property->next;
  return property && property->kind != XS_ACCESSOR_KIND && !(property->flag & XS_INTERNAL_FLAG)
             ? property
             : NULL;
}

static txSlot *own_member(wwx_values *values, txSlot *instance, int32_t key) {
  return own_property(instance, wwx_xs_id(values, key));
}

// A getter can run any code, even code that shrinks or detaches the buffer being written.
static void check_buffer(wwx_values *values) {
  txMachine *the = values->the;
  uint32_t length;
  wwx_xs_buffer(the, values->bytes, &length);
  if (length < values->limit)
    mxTypeError("the buffer has shrunk");
}

void wwx_xs_begin_call(wwx_values *values, txSlot *instance, int32_t key) {
  txMachine *the = values->the;
  txID id = wwx_xs_id(values, key);
  wwx_xs_push_object(the, instance);
  wwx_xs_push_copy(the, the->stack);
  mxGetID(id);
  mxCall();
}

void wwx_xs_use_lender(wwx_values *values, txSlot *lender) {
  txMachine *the = values->the;
  txSlot *items = own_member(values, lender, WWX_KEY_ITEMS);
  values->lender = lender;
  values->used = own_member(values, lender, WWX_KEY_USED);
  if (!items || !values->used)
    mxTypeError("not a lender");
  values->items = items->value.reference->next;
}

void wwx_push_null(wwx_values *values) {
  wwx_xs_push(values->the, XS_NULL_KIND);
}

void wwx_push_unit(wwx_values *values) {
  wwx_xs_push_object(values->the, values->codec->unit);
}

void wwx_push_bool(wwx_values *values, bool value) {
  wwx_xs_push(values->the, XS_BOOLEAN_KIND)->value.boolean = value;
}

void wwx_push_integer(wwx_values *values, int32_t value) {
  wwx_xs_push(values->the, XS_INTEGER_KIND)->value.integer = value;
}

void wwx_push_number(wwx_values *values, double value) {
  wwx_xs_push(values->the, XS_NUMBER_KIND)->value.number = value;
}

// The array of names is dense, and nothing changes it.
static txSlot *name_slot(wwx_values *values, uint32_t name) {
  return values->codec->names->next->value.array.address + name;
}

void wwx_push_name(wwx_values *values, uint32_t name) {
  wwx_xs_push_copy(values->the, name_slot(values, name));
}

static void begin_wide(wwx_values *values, int32_t key, uint32_t front, uint32_t head) {
  txMachine *the = values->the;
  wwx_xs_begin_call(values, values->codec->wide, key);
  wwx_xs_push_object(the, values->bytes);
  wwx_push_integer(values, (int32_t)front);
  wwx_push_integer(values, (int32_t)head);
}

void wwx_push_wide(wwx_values *values, uint32_t front, uint32_t head) {
  txMachine *the = values->the;
  begin_wide(values, WWX_KEY_READ, front, head);
  mxRunCount(3);
}

bool wwx_write_wide(wwx_values *values, uint32_t front, uint32_t head) {
  txMachine *the = values->the;
  txSlot *value = the->stack;
  begin_wide(values, WWX_KEY_WRITE, front, head);
  wwx_xs_push_copy(the, value);
  mxRunCount(4);
  return fxRunTest(the);
}

// As Lender.take, which is left to make what is missing.
void wwx_push_object(wwx_values *values, int32_t shape) {
  txMachine *the = values->the;
  uint32_t used = (uint32_t)wwx_xs_integer(the, values->used);
  for (uint32_t index = used; index < values->items->value.array.length; index += 2) {
    txSlot *item = values->items->value.array.address + index;
    if (item->kind != XS_INTEGER_KIND || item->value.integer != shape)
      continue;
    txSlot *first = item - (index - used);
    txSlot *object = item[1].value.reference;
    if (item != first) {
      item[0].kind = first[0].kind;
      item[0].value = first[0].value;
      item[1].value.reference = first[1].value.reference;
      first[0].kind = XS_INTEGER_KIND;
      first[0].value.integer = shape;
      first[1].value.reference = object;
    }
    values->used->kind = XS_INTEGER_KIND;
    values->used->value.integer = (txInteger)used + 2;
    wwx_xs_push_object(the, object);
    return;
  }
  wwx_xs_begin_call(values, values->lender, WWX_KEY_TAKE);
  wwx_push_integer(values, shape);
  mxRunCount(1);
}

void wwx_put_member(wwx_values *values, int32_t key) {
  txMachine *the = values->the;
  txID id = wwx_xs_id(values, key);
  txSlot *object = the->stack + 1;
  txSlot *property = own_property(object->value.reference, id);
  if (property) {
    property->kind = the->stack->kind;
    property->value = the->stack->value;
  } else {
    wwx_xs_push_copy(the, object);
    mxSetID(id);
  }
  mxPop();
}

void wwx_put_element(wwx_values *values, uint32_t index) {
  txMachine *the = values->the;
  txSlot *array = the->stack + 1;
  wwx_xs_push_copy(the, array);
  mxSetIndex(index);
  mxPop();
}

static void put_integer(wwx_values *values, int32_t key, uint32_t value) {
  wwx_push_integer(values, (int32_t)value);
  wwx_put_member(values, key);
}

static void put_reference(wwx_values *values, int32_t key, txSlot *instance) {
  wwx_xs_push_object(values->the, instance);
  wwx_put_member(values, key);
}

void wwx_push_span(wwx_values *values, int32_t shape, uint32_t start, uint32_t length) {
  wwx_push_object(values, shape);
  put_reference(values, WWX_KEY_BYTES, values->bytes);
  put_integer(values, WWX_KEY_START, start);
  put_integer(values, WWX_KEY_LENGTH, length);
}

void wwx_push_list(wwx_values *values, uint32_t type, uint32_t length, uint32_t front,
                   uint32_t back) {
  wwx_push_object(values, WWX_SHAPE_LIST);
  put_reference(values, WWX_KEY_CODEC, values->codec->self);
  put_reference(values, WWX_KEY_BYTES, values->bytes);
  put_integer(values, WWX_KEY_TYPE, type);
  put_integer(values, WWX_KEY_LENGTH, length);
  put_integer(values, WWX_KEY_FIRST_FRONT, front);
  put_integer(values, WWX_KEY_FIRST_BACK, back);
  put_integer(values, WWX_KEY_POSITION, 0);
}

void wwx_get_member(wwx_values *values, int32_t key) {
  txMachine *the = values->the;
  txID id = wwx_xs_id(values, key);
  txSlot *property = own_property(the->stack->value.reference, id);
  if (property) {
    wwx_xs_push_copy(the, property);
    return;
  }
  wwx_xs_push_copy(the, the->stack);
  mxGetID(id);
  check_buffer(values);
}

void wwx_get_element(wwx_values *values, uint32_t index) {
  txMachine *the = values->the;
  txSlot *instance = the->stack->value.reference;
  if (instance->value.instance.prototype == values->codec->list_view) {
    wwx_xs_begin_call(values, instance, WWX_KEY_AT);
    wwx_push_integer(values, (int32_t)index);
    mxRunCount(1);
  } else {
    wwx_xs_push_copy(the, the->stack);
    mxGetIndex(index);
  }
  check_buffer(values);
}

void wwx_pop(wwx_values *values) {
  txMachine *the = values->the;
  mxPop();
}

wwx_value_kind wwx_kind(wwx_values *values) {
  txSlot *top = values->the->stack;
  if (top->kind == XS_REFERENCE_KIND) {
    txSlot *first = top->value.reference->next;
    return first && mxIsFunction(top->value.reference) ? WWX_VALUE_OTHER : WWX_VALUE_OBJECT;
  }
  if (top->kind == XS_BOOLEAN_KIND)
    return top->value.boolean ? WWX_VALUE_TRUE : WWX_VALUE_FALSE;
  if (top->kind == XS_UNDEFINED_KIND)
    return WWX_VALUE_UNDEFINED;
  return top->kind == XS_NULL_KIND ? WWX_VALUE_NULL : WWX_VALUE_OTHER;
}

bool wwx_as_integer(wwx_values *values, int64_t *integer) {
  txSlot *top = values->the->stack;
  if (top->kind == XS_INTEGER_KIND) {
    *integer = top->value.integer;
    return true;
  }
  double number = top->value.number;
  if (top->kind != XS_NUMBER_KIND || !(number >= INT32_MIN && number <= UINT32_MAX))
    return false;
  // Only 32-bit conversions, so that no 64-bit ones are linked in.
  if (number < 0) {
    *integer = (int32_t)number;
    return (int32_t)number == number;
  }
  *integer = (uint32_t)number;
  return (uint32_t)number == number;
}

bool wwx_as_number(wwx_values *values, double *number) {
  txSlot *top = values->the->stack;
  *number = top->kind == XS_INTEGER_KIND ? top->value.integer : top->value.number;
  return top->kind == XS_INTEGER_KIND || top->kind == XS_NUMBER_KIND;
}

const uint8_t *wwx_as_string(wwx_values *values) {
  txSlot *top = values->the->stack;
  return top->kind == XS_STRING_KIND || top->kind == XS_STRING_X_KIND
             ? (const uint8_t *)top->value.string
             : NULL;
}

bool wwx_is_name(wwx_values *values, uint32_t name) {
  const char *text = (const char *)wwx_as_string(values);
  const char *spelling = name_slot(values, name)->value.string;
  return text && (text == spelling || (*text == *spelling && strcmp(text, spelling) == 0));
}

static const uint8_t *span_of(wwx_values *values, txSlot *bytes, uint32_t start, uint32_t *length,
                              bool is_whole) {
  uint32_t available;
  wwx_buffer buffer = wwx_xs_buffer(values->the, bytes, &available);
  if (is_whole)
    *length = available;
  if (start > available || *length > available - start)
    return NULL;
  return *length > 0 ? wwx_at(&buffer, start) : (const uint8_t *)FIXED_KEYS;
}

const uint8_t *wwx_as_span(wwx_values *values, bool is_text, uint32_t *length) {
  txMachine *the = values->the;
  if (the->stack->kind != XS_REFERENCE_KIND)
    return NULL;
  txSlot *instance = the->stack->value.reference;
  txSlot *prototype = instance->value.instance.prototype;
  if (prototype != values->codec->string_view &&
      (is_text || prototype != values->codec->bytes_view)) {
    txSlot *first = instance->next;
    bool is_bytes = first && first->kind == XS_TYPED_ARRAY_KIND &&
                    first->value.typedArray.dispatch->getter == fxUint8Getter;
    return is_bytes && !is_text ? span_of(values, instance, 0, length, true) : NULL;
  }
  txSlot *bytes = own_member(values, instance, WWX_KEY_BYTES);
  txSlot *start = own_member(values, instance, WWX_KEY_START);
  txSlot *count = own_member(values, instance, WWX_KEY_LENGTH);
  if (!bytes || !start || !count || start->kind != XS_INTEGER_KIND ||
      count->kind != XS_INTEGER_KIND)
    return NULL;
  *length = (uint32_t)count->value.integer;
  return span_of(values, wwx_xs_instance(the, bytes), (uint32_t)start->value.integer, length,
                 false);
}

int32_t wwx_length(wwx_values *values) {
  int64_t length;
  if (wwx_kind(values) != WWX_VALUE_OBJECT)
    return -1;
  wwx_get_member(values, WWX_KEY_LENGTH);
  bool is_length = wwx_as_integer(values, &length) && length >= 0 && length <= INT32_MAX;
  wwx_pop(values);
  return is_length ? (int32_t)length : -1;
}

bool wwx_xs_may_be_promise(wwx_values *values) {
  txMachine *the = values->the;
  if (the->stack->kind != XS_REFERENCE_KIND)
    return false;
  txSlot *instance = the->stack->value.reference;
  txID id = wwx_xs_id(values, WWX_KEY_THEN);
  bool is_plain = instance->value.instance.prototype == mxObjectPrototype.value.reference;
  return mxBehaviorGetProperty(the, instance, id, 0, is_plain ? XS_OWN : XS_ANY) != NULL;
}

void wwx_report_misfit(wwx_values *values, uint32_t type) {
  txMachine *the = values->the;
  txSlot *value = the->stack;
  wwx_xs_begin_call(values, values->codec->self, WWX_KEY_MISFIT);
  wwx_push_integer(values, (int32_t)type);
  wwx_xs_push_copy(the, value);
  mxRunCount(2);
  mxPop();
}

void wwx_blame_member(wwx_values *values, int32_t key) {
  txMachine *the = values->the;
  wwx_xs_begin_call(values, values->codec->self, WWX_KEY_BLAME);
  push_key(values, key);
  mxRunCount(1);
  mxPop();
}

void wwx_blame_element(wwx_values *values, uint32_t index) {
  txMachine *the = values->the;
  wwx_xs_begin_call(values, values->codec->self, WWX_KEY_BLAME);
  wwx_push_integer(values, (int32_t)index);
  mxRunCount(1);
  mxPop();
}
