#define WWX_NATIVES(X) X("mallocBytes", wwx_size_malloc_bytes)
