// Passes an app's use of pins on to the firmware. It is linked only if the app has any.
#include "wwx_internal.h"

void wwx_pins_open(xsMachine *the) {
  int pin = xsmcToInteger(xsArg(0));
  wwx_pin_mode mode = (wwx_pin_mode)xsmcToInteger(xsArg(1));
  const char *refusal = wwx_board_open_pin(pin, mode, xsmcToInteger(xsArg(2)));
  if (refusal)
    xsRangeError("pin %d %s", pin, refusal);
}

void wwx_pins_close(xsMachine *the) {
  wwx_board_close_pin(xsmcToInteger(xsArg(0)));
}

void wwx_pins_read(xsMachine *the) {
  xsmcSetNumber(xsResult, wwx_board_read_pin(xsmcToInteger(xsArg(0))));
}

void wwx_pins_write(xsMachine *the) {
  wwx_board_write_pin(xsmcToInteger(xsArg(0)), (float)xsmcToNumber(xsArg(1)));
}
