/* Feeds bytes in memory to a reader, as a file would. */
#pragma once

#include "host/table/formats.h"

#include <stdlib.h>

static unlurk_status read_memory(void *state, char *bytes, size_t capacity, size_t *length) {
    ul_span *left = state;
    *length = ul_smaller(capacity, left->length);
    memcpy(bytes, left->start, *length);
    *left = (ul_span){left->start + *length, left->length - *length};
    return UNLURK_OK;
}

/* Aborts unless the reader gives a sound table, or an error with a message. */
static void read_bytes(const uint8_t *bytes, size_t size,
                       unlurk_status (*reader)(ul_builder *, const ul_text_stream *)) {
    unlurk_context ctx = ul_plain_context();
    unlurk_options *options = NULL;
    unlurk_options_create(&ctx, &options);
    UL_SCRATCH(arena);
    ul_span left = {(const char *)bytes, size};
    ul_table table = {.source = "input"};
    ul_wanted_column first = {.name = "a"};
    ul_builder builder = {.ctx = &ctx,
                          .arena = &arena,
                          .options = options,
                          .wanted = &(ul_wanted){&first, size % 4 == 0},
                          .table = &table,
                          .reading = json_object(),
                          .place = "line"};
    unlurk_status status = reader(&builder, &(ul_text_stream){read_memory, &left, size});
    if (status == UNLURK_OK)
        status = ul_builder_finish(&builder);
    if (status != UNLURK_OK && (status != UNLURK_ERR_DATA || !*ctx.error))
        abort();
    for (size_t j = 0; status == UNLURK_OK && j < table.column_count; j++) {
        const ul_column *column = &table.columns[j];
        for (size_t i = 0; column->values && i < table.rows; i++)
            if (isinf(column->values[i]) ||
                (column->is_text && column->values[i] >= (double)column->level_count))
                abort();
    }
    ul_builder_free(&builder);
    json_decref(builder.reading);
    unlurk_options_free(options);
}
