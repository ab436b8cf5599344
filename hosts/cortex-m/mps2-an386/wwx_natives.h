// What the emulated Cortex-M4 offers beyond the functions of every host.
#define WWX_NATIVES(X)                                                                             \
  X("host.clock", wwx_mps2_clock)                                                                  \
  X("host.send", wwx_mps2_send)                                                                    \
  X("host.exit", wwx_mps2_exit)                                                                    \
  X("host.restart", wwx_mps2_restart)                                                              \
  X("host.stackUsedBy", wwx_mps2_stack_used_by)
