// Without preloading, the language's built-in methods would take 45 KB of a 32-bit heap. As in the
// SDK's builds for boards, each is a single slot here, and becomes an object only when used as one.
#include "wwx_internal.h"

#define BUILDERS_PER_BLOCK 64

static txHostFunctionBuilder *new_builder(txMachine *the) {
  static txHostFunctionBuilder *next, *end;
  if (next == end) {
    next = fxAllocateChunks(the, BUILDERS_PER_BLOCK * sizeof *next);
    end = next + BUILDERS_PER_BLOCK;
  }
  return next++;
}

// The build renames XS's own function of this name.
txSlot *fxNextHostFunctionProperty(txMachine *the, txSlot *previous, txCallback callback,
                                   txInteger length, txID id, txFlag flag) {
  txHostFunctionBuilder *builder = new_builder(the);
  *builder = (txHostFunctionBuilder){callback, length, id};
  txSlot *property = previous->next = fxNewSlot(the);
  property->ID = id;
  property->flag = flag;
  property->kind = XS_HOST_FUNCTION_KIND;
  property->value.hostFunction.builder = builder;
  property->value.hostFunction.profileID = XS_NO_ID;
  return property;
}
