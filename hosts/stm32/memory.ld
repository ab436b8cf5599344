/*
 * STM32F405. The link command defines wwx_ccm_origin: 0x10000000 on the chip. QEMU before 8.0 has
 * those 64 KB right after the other 128 instead.
 */
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 1M
  RAM (rw)   : ORIGIN = 0x20000000, LENGTH = 128K
  CCM (rw)   : ORIGIN = wwx_ccm_origin, LENGTH = 64K
}

/* The C stack comes first, so that on the chip an overflow faults. XS gets the rest. */
wwx_stack_bottom = ORIGIN(CCM);
wwx_stack_top = ORIGIN(CCM) + 16K;
wwx_ccm_end = ORIGIN(CCM) + LENGTH(CCM);

INCLUDE sections.ld
