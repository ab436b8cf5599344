// What the codec asks of the JavaScript engine: a stack of values. wwx_xs_values.c implements it on
// XS, and the fuzzer without an engine. Any of these may move buffers, unless it only inspects.
#ifndef WWX_VALUES_H
#define WWX_VALUES_H

#include "wwx_cursor.h"

// As in lender.ts. A struct's shape is the address of its type.
enum {
  WWX_SHAPE_BYTES = -1,
  WWX_SHAPE_STRING = -2,
  WWX_SHAPE_LIST = -3,
  WWX_SHAPE_SOME = -4,
  WWX_SHAPE_OK = -5,
  WWX_SHAPE_ERROR = -6,
  WWX_SHAPE_TAG = -7,
  WWX_SHAPE_TAG_AND_VALUE = -8,
  WWX_SHAPE_TUPLE = -16,
};

// A key is one of these, or an index into the names of the tables.
enum {
  WWX_KEY_SOME = -1,
  WWX_KEY_OK = -2,
  WWX_KEY_ERROR = -3,
  WWX_KEY_TAG = -4,
  WWX_KEY_VALUE = -5,
};

void wwx_push_null(wwx_values *values);
void wwx_push_unit(wwx_values *values);
void wwx_push_bool(wwx_values *values, bool value);
void wwx_push_integer(wwx_values *values, int32_t value);
void wwx_push_number(wwx_values *values, double value);
void wwx_push_name(wwx_values *values, uint32_t name);
void wwx_push_wide(wwx_values *values, uint32_t front, uint32_t head);
// These three lend an object.
void wwx_push_object(wwx_values *values, int32_t shape);
void wwx_push_span(wwx_values *values, int32_t shape, uint32_t start, uint32_t length);
void wwx_push_list(wwx_values *values, uint32_t type, uint32_t length, uint32_t front,
                   uint32_t back);
// Pop a value into the object under it.
void wwx_put_member(wwx_values *values, int32_t key);
void wwx_put_element(wwx_values *values, uint32_t index);

// These push a part of the object on top.
void wwx_get_member(wwx_values *values, int32_t key);
void wwx_get_element(wwx_values *values, uint32_t index);
void wwx_pop(wwx_values *values);

typedef enum {
  WWX_VALUE_UNDEFINED,
  WWX_VALUE_NULL,
  WWX_VALUE_FALSE,
  WWX_VALUE_TRUE,
  WWX_VALUE_OBJECT,
  WWX_VALUE_OTHER,
} wwx_value_kind;

// These inspect the value on top.
wwx_value_kind wwx_kind(wwx_values *values);
bool wwx_as_integer(wwx_values *values, int64_t *integer);
bool wwx_as_number(wwx_values *values, double *number);
bool wwx_is_name(wwx_values *values, uint32_t name);
// A string as XS keeps it: ended by a zero, with U+0000 as C0 80, perhaps with surrogates. Else
// null.
const uint8_t *wwx_as_string(wwx_values *values);
// The bytes of a Uint8Array or a view, else null. With `is_text`, only those of a StringView.
const uint8_t *wwx_as_span(wwx_values *values, bool is_text, uint32_t *length);

// The length of the value on top if it is like an array, else -1.
int32_t wwx_length(wwx_values *values);
bool wwx_write_wide(wwx_values *values, uint32_t front, uint32_t head);

// For the error message: the value on top is not of `type`, and the way to it, innermost first.
void wwx_report_misfit(wwx_values *values, uint32_t type);
void wwx_blame_member(wwx_values *values, int32_t key);
void wwx_blame_element(wwx_values *values, uint32_t index);

#endif
