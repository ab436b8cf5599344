#define WWX_NATIVES(X)                                                                             \
  X("portRead", wwx_bench_read)                                                                    \
  X("portWrite", wwx_bench_write)                                                                  \
  X("portPlay", wwx_bench_play)                                                                    \
  X("portOutput", wwx_bench_output)                                                                \
  X("decodeBase64", wwx_bench_decode_base64)
