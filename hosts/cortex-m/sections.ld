/* A board's script defines FLASH, RAM, wwx_stack_bottom and wwx_stack_top, then includes this. */
ENTRY(wwx_cortex_start)

SECTIONS {
  .text : {
    LONG(wwx_stack_top)
    KEEP(*(.core_vectors))
    KEEP(*(.interrupt_vectors))
    *(.text .text.* .rodata .rodata.*)
  } > FLASH

  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  .data : ALIGN(8) {
    wwx_data_start = .;
    *(.data .data.*)
    wwx_data_end = .;
  } > RAM AT > FLASH
  wwx_data_source = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(8) {
    wwx_bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    wwx_bss_end = .;
  } > RAM

  wwx_heap_start = wwx_bss_end;
  wwx_heap_end = ORIGIN(RAM) + LENGTH(RAM);
}
