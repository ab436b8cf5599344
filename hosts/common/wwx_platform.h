// XS's platform header (XSPLATFORM), the same on every host: no threads, debugger or eval.
#ifndef WWX_PLATFORM_H
#define WWX_PLATFORM_H

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define mxMachinePlatform                                                                          \
  void *waiterCondition;                                                                           \
  void *waiterData;                                                                                \
  void *waiterLink;

#define mxBoundsCheck 1
#define mxHostFunctionPrimitive 1
#define mxNoConsole 1
#define mxRun 1
#define mxUseDefaultMachinePlatform 1
#define mxUseDefaultSharedChunks 1

#endif
