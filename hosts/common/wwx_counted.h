// Included ahead of every C file, XS's and the kernel's too, so that no allocation goes uncounted.
#ifndef WWX_COUNTED_H
#define WWX_COUNTED_H

#include <stdlib.h>

void *wwx_counted(void *allocation);

#define malloc(size) wwx_counted(malloc(size))
#define calloc(count, size) wwx_counted(calloc(count, size))
#define realloc(pointer, size) wwx_counted(realloc(pointer, size))

#endif
