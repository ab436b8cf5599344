// What the files that bind the kernel to XS share. They use XS's slots directly, which is several
// times faster than xs.h. Slots never move, so pointers to them are kept; kernel/engine.ts keeps
// the objects behind those pointers alive.
#ifndef WWX_XS_H
#define WWX_XS_H

// XS's own headers are not written for -Wextra.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wsign-compare"
#include "xsAll.h"
#pragma GCC diagnostic pop

#include "wwx_server.h"

#if defined(mxKeysGarbageCollection) && mxKeysGarbageCollection
#error "The kernel keeps the ids of property names, so XS must not collect them."
#endif

// The keys that follow those of wwx_values.h. wwx_xs_values.c has their spellings.
enum {
  WWX_KEY_LENGTH = WWX_KEY_VALUE - 1,
  WWX_KEY_BYTES = WWX_KEY_VALUE - 2,
  WWX_KEY_START = WWX_KEY_VALUE - 3,
  WWX_KEY_CODEC = WWX_KEY_VALUE - 4,
  WWX_KEY_TYPE = WWX_KEY_VALUE - 5,
  WWX_KEY_FIRST_FRONT = WWX_KEY_VALUE - 6,
  WWX_KEY_FIRST_BACK = WWX_KEY_VALUE - 7,
  WWX_KEY_POSITION = WWX_KEY_VALUE - 8,
  WWX_KEY_FRONT = WWX_KEY_VALUE - 9,
  WWX_KEY_BACK = WWX_KEY_VALUE - 10,
  WWX_KEY_AT = WWX_KEY_VALUE - 11,
  WWX_KEY_THEN = WWX_KEY_VALUE - 12,
  WWX_KEY_ITEMS = WWX_KEY_VALUE - 13,
  WWX_KEY_USED = WWX_KEY_VALUE - 14,
  WWX_KEY_TAKE = WWX_KEY_VALUE - 15,
  WWX_KEY_RELEASE = WWX_KEY_VALUE - 16,
  WWX_KEY_READ = WWX_KEY_VALUE - 17,
  WWX_KEY_WRITE = WWX_KEY_VALUE - 18,
  WWX_KEY_MISFIT = WWX_KEY_VALUE - 19,
  WWX_KEY_BLAME = WWX_KEY_VALUE - 20,
  WWX_KEY_REFUSE = WWX_KEY_VALUE - 21,
  WWX_KEY_SERVE = WWX_KEY_VALUE - 22,
  WWX_KEY_CHORES = WWX_KEY_VALUE - 23,
  WWX_KEY_FINISH = WWX_KEY_VALUE - 24,
  WWX_KEY_FAIL = WWX_KEY_VALUE - 25,
  WWX_KEY_READ_CONTROL = WWX_KEY_VALUE - 26,
  WWX_KEY_WRITE_CONTROL = WWX_KEY_VALUE - 27,
  WWX_FIXED_KEYS = -WWX_KEY_WRITE_CONTROL,
};

typedef struct {
  wwx_buffer code;
  uint32_t max_depth;
  // The KernelCodec, the array of names, the wide integers if any, and the value of ().
  txSlot *self;
  txSlot *names;
  txSlot *wide;
  txSlot *unit;
  // The prototypes of the views.
  txSlot *bytes_view;
  txSlot *string_view;
  txSlot *list_view;
  // From the last fixed key to the last name; 0 until first used.
  txID ids[];
} wwx_xs_codec;

struct wwx_values {
  txMachine *the;
  wwx_xs_codec *codec;
  // The Uint8Array being read or written, and how much of it the cursor may touch.
  txSlot *bytes;
  uint32_t limit;
  // A Lender, the slot that holds its items, and its `used`.
  txSlot *lender;
  txSlot *items;
  txSlot *used;
};

txID wwx_xs_find_id(wwx_values *values, int32_t key);

static inline txID wwx_xs_id(wwx_values *values, int32_t key) {
  txID id = values->codec->ids[WWX_FIXED_KEYS + key];
  return id ? id : wwx_xs_find_id(values, key);
}

static inline int32_t wwx_xs_integer(txMachine *the, txSlot *slot) {
  return slot->kind == XS_INTEGER_KIND ? slot->value.integer : fxToInteger(the, slot);
}

// Pushes a slot whose value the caller sets.
static inline txSlot *wwx_xs_push(txMachine *the, txKind kind) {
  if (the->stack <= the->stackBottom)
    mxOverflow(-1);
  txSlot *top = --the->stack;
  top->next = NULL;
  mxInitSlotKind(top, kind);
  return top;
}

// XS's macros for these take some 40 bytes of flash at each use.
void wwx_xs_push_copy(txMachine *the, const txSlot *slot);
void wwx_xs_push_object(txMachine *the, txSlot *instance);
// Moves the pending exception to the stack.
void wwx_xs_take_exception(txMachine *the);
// Pops the native's result.
void wwx_xs_return(txMachine *the);

// These throw unless the value is an object, a typed array, or an object of the kernel's own.
txSlot *wwx_xs_instance(txMachine *the, txSlot *value);
wwx_buffer wwx_xs_buffer(txMachine *the, txSlot *instance, uint32_t *length);
void *wwx_xs_state(txMachine *the, txSlot *value, txDestructor destructor);
// Returns zeroed memory that a new object, the native's result, owns.
void *wwx_xs_allocate(txMachine *the, size_t size, txDestructor destructor);

// Pushes an object and one of its methods, ready for the arguments and mxRunCount.
void wwx_xs_begin_call(wwx_values *values, txSlot *instance, int32_t key);
void wwx_xs_use_lender(wwx_values *values, txSlot *lender);
bool wwx_xs_may_be_promise(wwx_values *values);
wwx_xs_codec *wwx_xs_codec_of(txMachine *the, txSlot *value);

#endif
