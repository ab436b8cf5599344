// The build counts allocations through macros, which would garble these declarations.
#undef malloc
#undef calloc
#undef realloc
#include <malloc.h>

#include "xsmc.h"

void wwx_size_malloc_bytes(xsMachine *the) {
  xsmcSetInteger(xsResult, (xsIntegerValue)mallinfo().uordblks);
}
