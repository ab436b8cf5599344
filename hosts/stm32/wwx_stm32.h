// The STM32F405's peripherals, as far as this firmware uses them. The source is ST's RM0090.
#ifndef WWX_STM32_H
#define WWX_STM32_H

#include <stdbool.h>

#include "wwx_cortex.h"

#define WWX_PROCESSOR_HZ 168000000
#define WWX_APB1_HZ (WWX_PROCESSOR_HZ / 4)
#define WWX_APB2_HZ (WWX_PROCESSOR_HZ / 2)

#define WWX_AHB1_CLOCKS WWX_REGISTER(0x40023830)
#define WWX_APB1_CLOCKS WWX_REGISTER(0x40023840)
#define WWX_APB2_CLOCKS WWX_REGISTER(0x40023844)

typedef struct {
  volatile uint32_t status, data, divider, control;
} wwx_usart;

#define WWX_USART1 ((wwx_usart *)0x40011000)
#define WWX_USART3 ((wwx_usart *)0x40004800)
#define WWX_USART1_IRQ 37

// Flags in `status`, and at the same places in `control` their interrupts.
enum { WWX_USART_RECEIVED = 1 << 5, WWX_USART_DONE = 1 << 6, WWX_USART_EMPTY = 1 << 7 };
enum { WWX_USART_OVERRUN = 1 << 3 };

typedef struct {
  volatile uint32_t mode, open_drain, speed, pull, input, output, set_reset, lock, function[2];
} wwx_gpio;

// Pins are numbered 16 to a port: PA0 is 0, PB0 is 16, PC0 is 32.
#define WWX_GPIO_OF(pin) ((wwx_gpio *)(0x40020000 + (pin) / 16 * 0x400))
enum { WWX_SERIAL_TRANSMIT_PIN = 9, WWX_SERIAL_RECEIVE_PIN = 10, WWX_LOG_PIN = 42 };
enum { WWX_GPIO_INPUT, WWX_GPIO_OUTPUT, WWX_GPIO_FUNCTION, WWX_GPIO_ANALOG };
enum { WWX_GPIO_FLOATING, WWX_GPIO_PULL_UP, WWX_GPIO_PULL_DOWN };

// wwx_chip.c
void wwx_chip_start_clocks(void);
void wwx_chip_enable_clock(volatile uint32_t *clocks, int bit);
void wwx_chip_set_pin(int pin, uint32_t mode, uint32_t pull, uint32_t function);
void wwx_chip_open_serial(uint32_t baud);
void wwx_chip_open_log(uint32_t baud);

// wwx_pins.c: tells the app of inputs that have changed.
void wwx_pins_poll(void);

#endif
