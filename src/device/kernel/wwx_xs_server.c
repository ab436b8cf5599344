// The natives of KernelDispatcher, and the wwx_host functions on XS.
#include "wwx_xs.h"

typedef struct {
  // First, so that the kernel's pointer is also a pointer to this.
  wwx_server server;
  wwx_values values;
  // The Core, and the slot that holds the items of its `handlers`.
  txSlot *core;
  txSlot *handlers;
  bool releases_plainly;
  // The rest is set for a serial link: its SerialControl, its port, the port's two methods, a view
  // of the area to read into, and a view that is moved to whatever is to be written.
  txSlot *control;
  txSlot *port;
  txSlot *read;
  txSlot *write;
  txSlot *read_view;
  txSlot *write_view;
} wwx_xs_server;

static void destroy_server(void *server) {
  c_free(server);
}

static wwx_xs_server *this_server(txMachine *the) {
  return wwx_xs_state(the, mxThis, destroy_server);
}

static wwx_xs_server *host_of(wwx_server *server) {
  return (wwx_xs_server *)server;
}

// (core, codec, rows, bytes, state, handlers, lender, releasesPlainly)
void wwx_xs_create_server(txMachine *the) {
  wwx_xs_server *host = wwx_xs_allocate(the, sizeof *host, destroy_server);
  wwx_values *values = &host->values;
  uint32_t length;
  host->core = wwx_xs_instance(the, mxArgv(0));
  values->the = the;
  values->codec = wwx_xs_codec_of(the, mxArgv(1));
  values->bytes = wwx_xs_instance(the, mxArgv(3));
  host->server.rows = wwx_xs_buffer(the, wwx_xs_instance(the, mxArgv(2)), &length);
  host->server.state = wwx_xs_buffer(the, wwx_xs_instance(the, mxArgv(4)), &length);
  host->server.cursor.bytes = wwx_xs_buffer(the, values->bytes, &values->limit);
  host->server.cursor.code = values->codec->code;
  host->handlers = wwx_xs_instance(the, mxArgv(5))->next;
  wwx_xs_use_lender(values, wwx_xs_instance(the, mxArgv(6)));
  host->releases_plainly = fxToBoolean(the, mxArgv(7));
}

// (control, port, read, write, readView, writeView)
void wwx_xs_attach_port(txMachine *the) {
  wwx_xs_server *host = this_server(the);
  host->control = wwx_xs_instance(the, mxArgv(0));
  host->port = wwx_xs_instance(the, mxArgv(1));
  host->read = wwx_xs_instance(the, mxArgv(2));
  host->write = wwx_xs_instance(the, mxArgv(3));
  host->read_view = wwx_xs_instance(the, mxArgv(4));
  host->write_view = wwx_xs_instance(the, mxArgv(5));
}

void wwx_xs_drain(txMachine *the) {
  wwx_drain(&this_server(the)->server);
}

// (count)
void wwx_xs_receive(txMachine *the) {
  wwx_serial_receive(&this_server(the)->server, wwx_xs_integer(the, mxArgv(0)));
}

void wwx_xs_transmit(txMachine *the) {
  wwx_serial_transmit(&this_server(the)->server);
}

// Calls a method with up to two integers, and returns its result as one.
static int32_t call(wwx_xs_server *host, txSlot *instance, int32_t key, int32_t first,
                    int32_t second) {
  txMachine *the = host->values.the;
  wwx_xs_begin_call(&host->values, instance, key);
  wwx_push_integer(&host->values, first);
  wwx_push_integer(&host->values, second);
  mxRunCount(2);
  int32_t result = the->stack->kind == XS_UNDEFINED_KIND ? 0 : wwx_xs_integer(the, the->stack);
  mxPop();
  return result;
}

bool wwx_host_serve(wwx_server *server, int32_t start, int32_t end) {
  return call(host_of(server), host_of(server)->core, WWX_KEY_SERVE, start, end);
}

void wwx_host_chores(wwx_server *server) {
  call(host_of(server), host_of(server)->core, WWX_KEY_CHORES, 0, 0);
}

void wwx_host_read_control(wwx_server *server, int32_t start, int32_t body_length) {
  call(host_of(server), host_of(server)->control, WWX_KEY_READ_CONTROL, start, body_length);
}

int32_t wwx_host_write_control(wwx_server *server) {
  return call(host_of(server), host_of(server)->control, WWX_KEY_WRITE_CONTROL, 0, 0);
}

static int32_t call_port(wwx_xs_server *host, txSlot *method, txSlot *view) {
  txMachine *the = host->values.the;
  wwx_xs_push_object(the, host->port);
  wwx_xs_push_object(the, method);
  mxCall();
  wwx_xs_push_object(the, view);
  mxRunCount(1);
  int32_t count = the->stack->kind == XS_INTEGER_KIND || the->stack->kind == XS_NUMBER_KIND
                      ? wwx_xs_integer(the, the->stack)
                      : 0;
  mxPop();
  return count;
}

int32_t wwx_host_read(wwx_server *server) {
  return call_port(host_of(server), host_of(server)->read, host_of(server)->read_view);
}

// A port takes only whole views, and making one would allocate.
void wwx_host_write(wwx_server *server, int32_t start, int32_t count) {
  wwx_xs_server *host = host_of(server);
  txSlot *span = host->write_view->next->next;
  span->value.dataView.offset = start;
  span->value.dataView.size = count;
  call_port(host, host->write, host->write_view);
}

// Leaves the result on top of the stack to TypeScript.
static void finish(wwx_xs_server *host, const wwx_call *call) {
  txMachine *the = host->values.the;
  txSlot *result = the->stack;
  wwx_xs_begin_call(&host->values, host->core, WWX_KEY_FINISH);
  wwx_push_integer(&host->values, (int32_t)call->row);
  wwx_push_integer(&host->values, (int32_t)call->seq);
  wwx_xs_push_copy(the, result);
  mxRunCount(3);
}

static void run_handler(wwx_xs_server *host, const wwx_call *call, int32_t count) {
  txMachine *the = host->values.the;
  mxRunCount(count);
  if (wwx_xs_may_be_promise(&host->values) || !wwx_answer(&host->server, call))
    finish(host, call);
}

static void report_exception(wwx_xs_server *host, const wwx_call *call) {
  txMachine *the = host->values.the;
  wwx_xs_begin_call(&host->values, host->core, WWX_KEY_FAIL);
  wwx_push_integer(&host->values, (int32_t)call->seq);
  wwx_xs_take_exception(the);
  mxRunCount(2);
}

static void release(wwx_xs_server *host) {
  if (host->releases_plainly) {
    host->values.used->kind = XS_INTEGER_KIND;
    host->values.used->value.integer = 0;
  } else
    call(host, host->values.lender, WWX_KEY_RELEASE, 0, 0);
}

bool wwx_host_call(wwx_server *server, const wwx_call *request) {
  wwx_xs_server *host = host_of(server);
  txMachine *the = host->values.the;
  txSlot *handler = host->handlers->value.array.address + request->row;
  txSlot *receiver = host->handlers->value.array.address + request->parent;
  if (handler->kind != XS_REFERENCE_KIND || !mxIsFunction(handler->value.reference))
    return false;
  txSlot *stack = the->stack;
  volatile bool is_sound = true;
  server->cursor.values = &host->values;
  server->cursor.depth_left = host->values.codec->max_depth;
  wwx_xs_push_copy(the, receiver);
  wwx_xs_push_copy(the, handler);
  mxCall();
  mxTry(the) {
    int32_t count = wwx_push_arguments(server, request);
    if (count >= 0)
      run_handler(host, request, count);
    else
      is_sound = false;
  }
  mxCatch(the) {
    // The call has used up the slots that were pushed for it. If it got as far as its result, that
    // is in the first of them, and it was a getter in the result that threw.
    bool has_result = wwx_state_of(server)->writing;
    wwx_state_of(server)->writing = 0;
    the->stack = has_result ? stack - 1 : stack;
    if (has_result)
      finish(host, request);
    else
      report_exception(host, request);
  }
  the->stack = stack;
  release(host);
  return is_sound;
}
