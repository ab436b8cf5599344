// The natives of KernelCodec, and `attempt`.
#include "wwx_xs.h"

enum { ENCODED_NO_ROOM = -1, ENCODED_FAILED = -2, MAX_BYTES = 1 << 24 };

static void destroy_codec(void *codec) {
  c_free(codec);
}

wwx_xs_codec *wwx_xs_codec_of(txMachine *the, txSlot *value) {
  return wwx_xs_state(the, value, destroy_codec);
}

static txSlot *argument(txMachine *the, int index) {
  if (index >= mxArgc)
    mxTypeError("too few arguments");
  return mxArgv(index);
}

static txSlot *object_argument(txMachine *the, int index) {
  return wwx_xs_instance(the, argument(the, index));
}

static uint32_t number_argument(txMachine *the, int index) {
  return (uint32_t)wwx_xs_integer(the, argument(the, index));
}

// (codec, code, names, wide or null, maxDepth, unit, and the prototypes of the three views)
void wwx_xs_create_codec(txMachine *the) {
  txSlot *names = object_argument(the, 2);
  size_t ids = WWX_FIXED_KEYS + names->next->value.array.length;
  wwx_xs_codec *codec = wwx_xs_allocate(the, sizeof *codec + ids * sizeof(txID), destroy_codec);
  uint32_t length;
  codec->self = object_argument(the, 0);
  codec->code = wwx_xs_buffer(the, object_argument(the, 1), &length);
  codec->names = names;
  codec->wide = argument(the, 3)->kind == XS_REFERENCE_KIND ? object_argument(the, 3) : NULL;
  codec->max_depth = number_argument(the, 4);
  codec->unit = object_argument(the, 5);
  codec->bytes_view = object_argument(the, 6);
  codec->string_view = object_argument(the, 7);
  codec->list_view = object_argument(the, 8);
}

static void begin(txMachine *the, wwx_values *values, wwx_cursor *cursor) {
  values->the = the;
  values->codec = wwx_xs_codec_of(the, mxThis);
  cursor->code = values->codec->code;
  cursor->depth_left = values->codec->max_depth;
  cursor->values = values;
}

static void open_span(wwx_cursor *cursor, txSlot *bytes, uint32_t start, uint32_t end) {
  wwx_values *values = cursor->values;
  txMachine *the = values->the;
  uint32_t length;
  cursor->bytes = wwx_xs_buffer(the, bytes, &length);
  if (start > end || end > length || end > MAX_BYTES)
    mxRangeError("outside the buffer");
  values->bytes = bytes;
  values->limit = end;
  wwx_open(cursor, start, end);
}

// (type, bytes, start, end, lender)
void wwx_xs_decode(txMachine *the) {
  wwx_values values;
  wwx_cursor cursor;
  begin(the, &values, &cursor);
  open_span(&cursor, object_argument(the, 1), number_argument(the, 2), number_argument(the, 3));
  wwx_xs_use_lender(&values, object_argument(the, 4));
  wwx_decode(&cursor, number_argument(the, 0), false);
  if (!cursor.fault)
    wwx_xs_return(the);
}

static uint32_t number_member(wwx_values *values, txSlot *instance, int32_t key) {
  txMachine *the = values->the;
  txID id = wwx_xs_id(values, key);
  wwx_xs_push_object(the, instance);
  mxGetID(id);
  uint32_t number = (uint32_t)wwx_xs_integer(the, the->stack);
  mxPop();
  return number;
}

// (list, lender or undefined)
void wwx_xs_next(txMachine *the) {
  wwx_values values;
  wwx_cursor cursor;
  begin(the, &values, &cursor);
  txSlot *list = object_argument(the, 0);
  uint32_t type = number_member(&values, list, WWX_KEY_TYPE);
  uint32_t front = number_member(&values, list, WWX_KEY_FRONT);
  uint32_t back = number_member(&values, list, WWX_KEY_BACK);
  txID bytes_id = wwx_xs_id(&values, WWX_KEY_BYTES);
  wwx_xs_push_object(the, list);
  mxGetID(bytes_id);
  open_span(&cursor, wwx_xs_instance(the, the->stack), 0, back / 2 + (back & 1));
  if (front > back * 4)
    mxRangeError("outside the buffer");
  cursor.front = front;
  cursor.back = back;
  if (argument(the, 1)->kind == XS_REFERENCE_KIND)
    wwx_xs_use_lender(&values, object_argument(the, 1));
  else
    cursor.values = NULL;
  wwx_decode(&cursor, type, true);
  if (cursor.values && !cursor.fault)
    wwx_xs_return(the);
  wwx_xs_push_object(the, list);
  wwx_push_integer(&values, (int32_t)cursor.front);
  wwx_put_member(&values, WWX_KEY_FRONT);
  wwx_push_integer(&values, (int32_t)cursor.back);
  wwx_put_member(&values, WWX_KEY_BACK);
}

// Has the codec make its `failure`, from a fault or else from the pending exception.
static void refuse(wwx_values *values, uint32_t fault) {
  txMachine *the = values->the;
  wwx_xs_begin_call(values, values->codec->self, WWX_KEY_REFUSE);
  wwx_push_integer(values, (int32_t)fault);
  wwx_xs_take_exception(the);
  mxRunCount(2);
}

// (type, value, bytes, start, limit)
void wwx_xs_encode(txMachine *the) {
  wwx_values values;
  wwx_cursor cursor;
  begin(the, &values, &cursor);
  open_span(&cursor, object_argument(the, 2), number_argument(the, 3), number_argument(the, 4));
  mxResult->kind = XS_INTEGER_KIND;
  mxResult->value.integer = ENCODED_FAILED;
  mxTry(the) {
    wwx_xs_push_copy(the, mxArgv(1));
    uint32_t end = wwx_encode(&cursor, number_argument(the, 0));
    if (!cursor.fault)
      mxResult->value.integer = (txInteger)end;
    else if (cursor.fault == WWX_FAULT_NO_ROOM)
      mxResult->value.integer = ENCODED_NO_ROOM;
    else
      refuse(&values, cursor.fault);
  }
  mxCatch(the) {
    refuse(&values, WWX_FAULT_NONE);
  }
}

// (run, receiver, args, Thrown)
void wwx_xs_attempt(txMachine *the) {
  txSlot *args = object_argument(the, 2)->next;
  txSlot *thrown = argument(the, 3);
  mxTry(the) {
    txIndex count = args->value.array.length;
    wwx_xs_push_copy(the, mxArgv(1));
    wwx_xs_push_copy(the, mxArgv(0));
    mxCall();
    for (txIndex index = 0; index < count; index++) {
      txSlot *value = args->value.array.address + index;
      wwx_xs_push_copy(the, value);
    }
    mxRunCount((txInteger)count);
    wwx_xs_return(the);
  }
  mxCatch(the) {
    wwx_xs_push_copy(the, thrown);
    mxNew();
    wwx_xs_take_exception(the);
    mxRunCount(1);
    wwx_xs_return(the);
  }
}
