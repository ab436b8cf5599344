// The kernel's functions, by the names that the module "wireweaver-xs/native" gives them.
#define WWX_NATIVES(X)                                                                             \
  X("createCodec", wwx_xs_create_codec)                                                            \
  X("decode", wwx_xs_decode)                                                                       \
  X("next", wwx_xs_next)                                                                           \
  X("encode", wwx_xs_encode)                                                                       \
  X("attempt", wwx_xs_attempt)                                                                     \
  X("createServer", wwx_xs_create_server)                                                          \
  X("attachPort", wwx_xs_attach_port)                                                              \
  X("drain", wwx_xs_drain)                                                                         \
  X("receive", wwx_xs_receive)                                                                     \
  X("transmit", wwx_xs_transmit)
