#include "host/report/json_text.h"

static int add_piece(const char *piece, size_t length, void *out) {
    ul_append(out, piece, length);
    return 0;
}

void ul_json_text(const json_t *result, ul_text *out) {
    out->failed |= json_dump_callback(result, add_piece, out, JSON_INDENT(2)) != 0;
    ul_append(out, "\n", 1);
}
