// Clocks, pins and USARTs.
#include "wwx_stm32.h"

#define FLASH_ACCESS WWX_REGISTER(0x40023c00)
#define CLOCK_CONTROL WWX_REGISTER(0x40023800)
#define PLL_SETTINGS WWX_REGISTER(0x40023804)
#define CLOCK_SETTINGS WWX_REGISTER(0x40023808)

enum { FIVE_WAIT_STATES = 5, PREFETCH_AND_CACHES = 7 << 8 };
enum { PLL_ON = 1 << 24, PLL_FIELDS = 0x0f437fff };
enum { FROM_PLL = 2, APB1_BY_4 = 5 << 10, APB2_BY_2 = 4 << 13 };
enum { USART_ON = 1 << 13, TRANSMITTER_ON = 1 << 3, RECEIVER_ON = 1 << 2 };
enum { USART_FUNCTION = 7, USART1_CLOCK = 4, USART3_CLOCK = 18, MEDIUM_SPEED = 1 };

// 168 MHz from the internal 16 MHz oscillator, so that any board will do: 16 / 8 * 168 / 2.
void wwx_chip_start_clocks(void) {
  FLASH_ACCESS = FIVE_WAIT_STATES | PREFETCH_AND_CACHES;
  (void)FLASH_ACCESS;
  PLL_SETTINGS = (PLL_SETTINGS & ~(uint32_t)PLL_FIELDS) | 8 | 168 << 6 | 7 << 24;
  CLOCK_CONTROL |= PLL_ON;
  CLOCK_SETTINGS = APB1_BY_4 | APB2_BY_2;
  // QEMU never reports the PLL as ready. On the chip it locks within 0.3 ms; this takes longer.
  for (volatile int count = 0; count < 10000; count++) {
  }
  CLOCK_SETTINGS = APB1_BY_4 | APB2_BY_2 | FROM_PLL;
  wwx_cortex_start_ticks(WWX_PROCESSOR_HZ);
}

void wwx_chip_enable_clock(volatile uint32_t *clocks, int bit) {
  *clocks |= 1u << bit;
  // The peripheral needs a few cycles before it answers, which reading back provides.
  (void)*clocks;
}

static void set_field(volatile uint32_t *word, int index, int width, uint32_t value) {
  *word = (*word & ~(((1u << width) - 1) << index * width)) | value << index * width;
}

void wwx_chip_set_pin(int pin, uint32_t mode, uint32_t pull, uint32_t function) {
  wwx_gpio *port = WWX_GPIO_OF(pin);
  int index = pin % 16;
  wwx_chip_enable_clock(&WWX_AHB1_CLOCKS, pin / 16);
  set_field(&port->function[index / 8], index % 8, 4, function);
  set_field(&port->speed, index, 2, MEDIUM_SPEED);
  set_field(&port->pull, index, 2, pull);
  set_field(&port->mode, index, 2, mode);
}

void wwx_chip_open_serial(uint32_t baud) {
  wwx_chip_enable_clock(&WWX_APB2_CLOCKS, USART1_CLOCK);
  wwx_chip_set_pin(WWX_SERIAL_TRANSMIT_PIN, WWX_GPIO_FUNCTION, WWX_GPIO_FLOATING, USART_FUNCTION);
  wwx_chip_set_pin(WWX_SERIAL_RECEIVE_PIN, WWX_GPIO_FUNCTION, WWX_GPIO_PULL_UP, USART_FUNCTION);
  WWX_USART1->divider = (WWX_APB2_HZ + baud / 2) / baud;
  WWX_USART1->control = USART_ON | TRANSMITTER_ON | RECEIVER_ON | WWX_USART_RECEIVED;
  WWX_NVIC_ENABLE(WWX_USART1_IRQ);
}

void wwx_chip_open_log(uint32_t baud) {
  wwx_chip_enable_clock(&WWX_APB1_CLOCKS, USART3_CLOCK);
  wwx_chip_set_pin(WWX_LOG_PIN, WWX_GPIO_FUNCTION, WWX_GPIO_FLOATING, USART_FUNCTION);
  WWX_USART3->divider = (WWX_APB1_HZ + baud / 2) / baud;
  WWX_USART3->control = USART_ON | TRANSMITTER_ON;
}
