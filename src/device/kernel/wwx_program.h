// The formats of type programs and rows. src/codec/program.ts and src/protocol/tables.ts define
// them.
#ifndef WWX_PROGRAM_H
#define WWX_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Memory that the collector may move whenever a value is made or a function is called. `base`
// points to where the engine keeps its current address, so never keep what wwx_at returns.
typedef struct {
  uint8_t *const *base;
  uint32_t offset;
} wwx_buffer;

static inline uint8_t *wwx_at(const wwx_buffer *buffer, uint32_t index) {
  return *buffer->base + buffer->offset + index;
}

// Tables in flash need not be aligned.
static inline uint32_t wwx_word(const wwx_buffer *table, uint32_t index) {
  uint16_t word;
  memcpy(&word, wwx_at(table, index * sizeof word), sizeof word);
  return word;
}

enum {
  WWX_HEAD_OP = 0x1f,
  WWX_HEAD_SIGNED = 0x20,
  WWX_HEAD_BYTE_ALIGNED = 0x40,
  WWX_HEAD_UNSIZED = 0x80,
  WWX_HEAD_PARAMETER_SHIFT = 8,
};

enum {
  WWX_OP_UNIT,
  WWX_OP_BOOL,
  WWX_OP_INTEGER,
  WWX_OP_WIDE,
  WWX_OP_NIBBLE,
  WWX_OP_UNIB32,
  WWX_OP_FLOAT,
  WWX_OP_STRING,
  WWX_OP_BYTES,
  WWX_OP_BYTE_ARRAY,
  WWX_OP_RAW_BYTES,
  WWX_OP_VEC,
  WWX_OP_ARRAY,
  WWX_OP_RECORD,
  WWX_OP_OPTION,
  WWX_OP_RESULT,
  WWX_OP_BOX,
  WWX_OP_ENUM,
};

enum { WWX_ENTRY_KEY, WWX_ENTRY_TYPE, WWX_ENTRY_MODE, WWX_ENTRY_SIZE, WWX_ENTRY_FIRST = 3 };
enum { WWX_MODE_FLAG = 1, WWX_MODE_MOVED = 2, WWX_MODE_DEFAULT = 4 };

enum {
  WWX_VARIANT_TAG_LOW,
  WWX_VARIANT_TAG_HIGH,
  WWX_VARIANT_NAME,
  WWX_VARIANT_PAYLOAD,
  WWX_VARIANT_SIZE,
  WWX_VARIANT_FIRST = 3,
};

enum { WWX_ADDRESS_NONE = 0, WWX_LIMIT_COUNT = 65535 };

enum {
  WWX_FAULT_NONE,
  WWX_FAULT_TRUNCATED,
  WWX_FAULT_BAD_NUMBER,
  WWX_FAULT_BAD_TEXT,
  WWX_FAULT_UNKNOWN_TAG,
  WWX_FAULT_TOO_LONG,
  WWX_FAULT_TOO_DEEP,
  WWX_FAULT_NO_ROOM,
  WWX_FAULT_MISFIT,
};

enum {
  WWX_ROW_KIND,
  WWX_ROW_ID,
  WWX_ROW_PARENT,
  WWX_ROW_INPUT,
  WWX_ROW_OUTPUT,
  WWX_ROW_ERROR,
  WWX_ROW_SIZE,
  WWX_ROW_FIRST_CHILD = WWX_ROW_INPUT,
  WWX_ROW_CHILD_COUNT = WWX_ROW_OUTPUT,
};

enum {
  WWX_RESOURCE_TRAIT,
  WWX_RESOURCE_METHOD,
  WWX_RESOURCE_PROPERTY,
  WWX_RESOURCE_STREAM,
  WWX_RESOURCE_SINK,
};

static inline uint32_t wwx_variant_tag(const wwx_buffer *code, uint32_t variant) {
  return wwx_word(code, variant + WWX_VARIANT_TAG_HIGH) << 16 |
         wwx_word(code, variant + WWX_VARIANT_TAG_LOW);
}

#endif
