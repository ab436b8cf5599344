// Digital, PWM and analog pins. Levels go from 0 to 1.
#include "wwx_internal.h"

#include "wwx_stm32.h"

#define PIN_COUNT 64

// The same numbers are in src/sim/modules/pin-modes.ts.
enum { INPUT, PULL_UP, PULL_DOWN, OUTPUT = 8, OPEN_DRAIN, PWM = 16, ANALOG };

typedef struct {
  volatile uint32_t control, unused[4], event, modes[2], enable, count, prescaler, period, repeat;
  volatile uint32_t compare[4];
} timer;

#define TIMER(number) ((timer *)(0x40000000 + ((number)-2) * 0x400))
#define TIMER_HZ (2 * WWX_APB1_HZ)
#define PRELOADED_PWM_MODE 0x68u

#define ADC_STATUS WWX_REGISTER(0x40012000)
#define ADC_CONTROL WWX_REGISTER(0x40012008)
#define ADC_SEQUENCE WWX_REGISTER(0x40012034)
#define ADC_DATA WWX_REGISTER(0x4001204c)
#define ADC_COMMON WWX_REGISTER(0x40012304)
enum { ADC_CLOCK = 8, ADC_CLOCK_BY_4 = 1 << 16, ADC_ON = 1, ADC_START = 1 << 30, ADC_DONE = 2 };

// The outputs of the timers 2 to 4. The channels of one timer share its frequency.
typedef struct {
  uint8_t pin, timer, channel;
} pwm_output;
static const pwm_output pwm_outputs[] = {
    {0, 2, 0},  {1, 2, 1},  {2, 2, 2},  {3, 2, 3},  {5, 2, 0},  {6, 3, 0},  {7, 3, 1},
    {15, 2, 0}, {16, 3, 2}, {17, 3, 3}, {19, 2, 1}, {20, 3, 0}, {21, 3, 1}, {22, 4, 0},
    {23, 4, 1}, {24, 4, 2}, {25, 4, 3}, {26, 2, 2}, {27, 2, 3}, {38, 3, 0}, {39, 3, 1},
    {40, 3, 2}, {41, 3, 3}, {60, 4, 0}, {61, 4, 1}, {62, 4, 2}, {63, 4, 3},
};

static uint8_t modes[PIN_COUNT];
static uint64_t watched, last_seen;

static const pwm_output *pwm_output_of(xsMachine *the, int pin) {
  for (size_t index = 0; index < sizeof pwm_outputs / sizeof *pwm_outputs; index++)
    if (pwm_outputs[index].pin == pin)
      return &pwm_outputs[index];
  xsRangeError("pin %d has no PWM output on the STM32F405", pin);
}

static uint32_t analog_channel_of(xsMachine *the, int pin) {
  if (pin < 8)
    return (uint32_t)pin;
  if (pin == 16 || pin == 17)
    return (uint32_t)pin - 8;
  if (pin >= 32 && pin < 38)
    return (uint32_t)pin - 22;
  xsRangeError("pin %d has no analog input on the STM32F405", pin);
}

static int pin_in_argument(xsMachine *the) {
  int pin = xsmcToInteger(xsArg(0));
  if (pin < 0 || pin >= PIN_COUNT)
    xsRangeError("invalid pin");
  if (pin == WWX_PIN_SERIAL_TRANSMIT || pin == WWX_PIN_SERIAL_RECEIVE || pin == WWX_PIN_LOG)
    xsUnknownError("in use");
  return pin;
}

static void open_pwm(xsMachine *the, int pin, uint32_t hz) {
  const pwm_output *output = pwm_output_of(the, pin);
  timer *unit = TIMER(output->timer);
  if (hz < 1 || hz > TIMER_HZ / 2)
    xsRangeError("invalid hz");
  uint32_t cycles = TIMER_HZ / hz, prescaler = cycles >> 16, period = cycles / (prescaler + 1) - 1;
  wwx_chip_enable_clock(&WWX_APB1_CLOCKS, output->timer - 2);
  if (unit->enable >> 4 * output->channel & 1)
    xsUnknownError("in use");
  if (unit->enable && (unit->prescaler != prescaler || unit->period != period))
    xsRangeError("pin %d shares its timer with a PWM of another frequency", pin);
  unit->prescaler = prescaler;
  unit->period = period;
  unit->compare[output->channel] = 0;
  unit->modes[output->channel / 2] |= PRELOADED_PWM_MODE << 8 * (output->channel % 2);
  unit->enable |= 1u << 4 * output->channel;
  unit->event = unit->control = 1;
  wwx_chip_set_pin(pin, WWX_GPIO_FUNCTION, WWX_GPIO_FLOATING, output->timer == 2 ? 1 : 2);
}

static void open_analog(xsMachine *the, int pin) {
  analog_channel_of(the, pin);
  wwx_chip_enable_clock(&WWX_APB2_CLOCKS, ADC_CLOCK);
  ADC_COMMON = ADC_CLOCK_BY_4;
  ADC_CONTROL = ADC_ON;
  wwx_chip_set_pin(pin, WWX_GPIO_ANALOG, WWX_GPIO_FLOATING, 0);
}

static void set_output(int pin, bool is_high) {
  WWX_GPIO_OF(pin)->set_reset = 1u << (pin % 16 + (is_high ? 0 : 16));
}

static uint64_t input_bit(int pin) {
  return (uint64_t)(WWX_GPIO_OF(pin)->input >> pin % 16 & 1) << pin;
}

// Arguments: pin, mode, and a PWM's frequency, an output's first level, or whether to watch an
// input.
void wwx_pins_open(xsMachine *the) {
  int pin = pin_in_argument(the), mode = xsmcToInteger(xsArg(1)), detail = xsmcToInteger(xsArg(2));
  if (mode == PWM) {
    open_pwm(the, pin, (uint32_t)detail);
  } else if (mode == ANALOG) {
    open_analog(the, pin);
  } else if (mode == OUTPUT || mode == OPEN_DRAIN) {
    wwx_chip_enable_clock(&WWX_AHB1_CLOCKS, pin / 16);
    set_output(pin, detail != 0);
    if (mode == OPEN_DRAIN)
      WWX_GPIO_OF(pin)->open_drain |= 1u << pin % 16;
    wwx_chip_set_pin(pin, WWX_GPIO_OUTPUT, WWX_GPIO_FLOATING, 0);
  } else if (mode >= INPUT && mode <= PULL_DOWN) {
    wwx_chip_set_pin(pin, WWX_GPIO_INPUT, (uint32_t)mode, 0);
    last_seen = (last_seen & ~(1ull << pin)) | input_bit(pin);
    watched |= (uint64_t)(detail != 0) << pin;
  } else {
    xsRangeError("invalid mode");
  }
  modes[pin] = (uint8_t)mode;
}

void wwx_pins_close(xsMachine *the) {
  int pin = pin_in_argument(the);
  if (modes[pin] == PWM) {
    const pwm_output *output = pwm_output_of(the, pin);
    TIMER(output->timer)->enable &= ~(1u << 4 * output->channel);
  }
  wwx_chip_set_pin(pin, WWX_GPIO_INPUT, WWX_GPIO_FLOATING, 0);
  WWX_GPIO_OF(pin)->open_drain &= ~(1u << pin % 16);
  watched &= ~(1ull << pin);
  modes[pin] = INPUT;
}

void wwx_pins_read(xsMachine *the) {
  int pin = pin_in_argument(the);
  if (modes[pin] != ANALOG) {
    xsmcSetInteger(xsResult, input_bit(pin) != 0);
    return;
  }
  ADC_SEQUENCE = analog_channel_of(the, pin);
  ADC_CONTROL = ADC_ON | ADC_START;
  // A conversion takes less than a microsecond. QEMU never reports one as done.
  for (int tries = 0; tries < 1000 && !(ADC_STATUS & ADC_DONE); tries++) {
  }
  xsmcSetNumber(xsResult, (ADC_DATA & 0xfff) / 4095.0);
}

void wwx_pins_write(xsMachine *the) {
  int pin = pin_in_argument(the);
  float level = (float)xsmcToNumber(xsArg(1));
  if (modes[pin] == PWM) {
    const pwm_output *output = pwm_output_of(the, pin);
    timer *unit = TIMER(output->timer);
    unit->compare[output->channel] = (uint32_t)(level * (float)(unit->period + 1));
  } else {
    set_output(pin, level > 0);
  }
}

void wwx_pins_poll(void) {
  for (int pin = 0; pin < PIN_COUNT && watched >> pin; pin++) {
    if (!(watched >> pin & 1) || input_bit(pin) == (last_seen & 1ull << pin))
      continue;
    last_seen ^= 1ull << pin;
    wwx_host_emit(WWX_EVENT_PIN, pin << 1 | (int)(last_seen >> pin & 1));
  }
}
