// Getting at the insides of XS objects.
#include "wwx_xs.h"

void wwx_xs_push_copy(txMachine *the, const txSlot *slot) {
  wwx_xs_push(the, slot->kind)->value = slot->value;
}

void wwx_xs_push_object(txMachine *the, txSlot *instance) {
  wwx_xs_push(the, XS_REFERENCE_KIND)->value.reference = instance;
}

void wwx_xs_take_exception(txMachine *the) {
  wwx_xs_push_copy(the, &mxException);
  mxException = mxUndefined;
}

void wwx_xs_return(txMachine *the) {
  mxPullSlot(mxResult);
}

txSlot *wwx_xs_instance(txMachine *the, txSlot *value) {
  if (value->kind != XS_REFERENCE_KIND)
    mxTypeError("not an object");
  return value->value.reference;
}

wwx_buffer wwx_xs_buffer(txMachine *the, txSlot *instance, uint32_t *length) {
  txSlot *dispatch = instance->next;
  if (!dispatch || dispatch->kind != XS_TYPED_ARRAY_KIND)
    mxTypeError("not a typed array");
  txSlot *view = dispatch->next;
  txSlot *memory = view->next->value.reference->next;
  // An ArrayBuffer and a host's buffer both keep their address first, and their length next to it.
  wwx_buffer buffer = {(uint8_t *const *)&memory->value.arrayBuffer.address,
                       (uint32_t)view->value.dataView.offset};
  int32_t left =
      *buffer.base ? memory->next->value.bufferInfo.length - view->value.dataView.offset : 0;
  // A view of a resizable buffer may follow its length, or have fallen outside it.
  int32_t size = view->value.dataView.size < 0 ? left : view->value.dataView.size;
  *length = size > 0 && size <= left ? (uint32_t)size : 0;
  return buffer;
}

void *wwx_xs_allocate(txMachine *the, size_t size, txDestructor destructor) {
  txSlot *instance = fxNewHostObject(the, destructor);
  wwx_xs_return(the);
  void *memory = instance->next->value.host.data = c_calloc(1, size);
  if (!memory)
    mxRangeError("not enough memory");
  return memory;
}

// The object that owns the memory is the first property of the kernel's classes.
void *wwx_xs_state(txMachine *the, txSlot *value, txDestructor destructor) {
  txSlot *first = value->kind == XS_REFERENCE_KIND ? value->value.reference->next : NULL;
  txSlot *host = first && first->kind == XS_REFERENCE_KIND ? first->value.reference->next : NULL;
  if (!host || host->kind != XS_HOST_KIND || host->value.host.variant.destructor != destructor)
    mxTypeError("not the kernel's object");
  return host->value.host.data;
}
