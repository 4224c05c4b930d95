#include "host/table/source.h"
#include "host/platform/decoder.h"
#include "host/platform/files.h"
#include "host/table/gzip.h"

#include <errno.h>

/* Fills `capacity` unless the file ends. */
static unlurk_status read_plain(void *state, char *bytes, size_t capacity, size_t *length) {
    ul_source *source = state;
    *length = fread(bytes, 1, capacity, source->file);
    while (ferror(source->file)) {
        const int fault = errno;
        UL_TRY(ul_poll(source->ctx));
        if (fault != EINTR)
            return UL_BAD_DATA(source->ctx, "cannot read %s: %s", source->name, strerror(fault));
        clearerr(source->file);
        *length += fread(bytes + *length, 1, capacity - *length, source->file);
    }
    return UNLURK_OK;
}

static unlurk_status read_raw(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    UL_TRY(source->gzip ? ul_read_gzip(source->gzip, bytes, capacity, length)
                        : read_plain(source, bytes, capacity, length));
    source->taken += *length;
    return UNLURK_OK;
}

static unlurk_status refill(ul_source *source, size_t *added) {
    memmove(source->buffer, source->ahead, source->ahead_length);
    source->ahead = source->buffer;
    UL_TRY(read_raw(source, source->buffer + source->ahead_length,
                    sizeof source->buffer - source->ahead_length, added));
    source->ahead_length += *added;
    return UNLURK_OK;
}

unlurk_status ul_source_open(unlurk_context *ctx, const char *path, const char *name,
                             ul_source *source) {
    *source = (ul_source){.ctx = ctx, .name = name, .ahead = source->buffer};
    source->file = ul_open_input(path);
    if (!source->file)
        return UL_BAD_DATA(ctx, "cannot open %s: %s", name, strerror(errno));
    size_t added = 0;
    UL_TRY(refill(source, &added));
    if (added >= 2 && memcmp(source->buffer, "\x1F\x8B", 2) == 0) {
        UL_TRY(ul_open_gzip(ctx, name, (ul_text_stream){read_plain, source, 0},
                            (ul_span){source->buffer, added}, &source->gzip));
        source->ahead_length = source->taken = 0;
        return refill(source, &added);
    }
    source->size = ul_file_size(source->file);
    return UNLURK_OK;
}

void ul_source_close(ul_source *source) {
    ul_close_gzip(source->gzip);
    if (source->file)
        fclose(source->file);
    if (source->decoder)
        ul_close_decoder(source->decoder);
}

unlurk_status ul_source_decode(ul_source *source, const char *encoding) {
    source->decoder = ul_open_decoder(encoding);
    source->encoding = encoding;
    return source->decoder
               ? UNLURK_OK
               : UL_BAD_CALL(source->ctx,
                             "--encoding '%s' is unknown; `iconv --list` gives the names",
                             encoding);
}

static unlurk_status read_decoded(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    size_t room = capacity;
    for (size_t added = 1; added > 0;) {
        const int fault =
            ul_decode(source->decoder, &source->ahead, &source->ahead_length, &bytes, &room);
        if (fault == E2BIG)
            break;
        const bool illegal = fault == EILSEQ;
        if (!illegal)
            UL_TRY(refill(source, &added));
        if (illegal || (added == 0 && source->ahead_length > 0))
            return UL_BAD_DATA(
                source->ctx,
                "%s is not valid %s near byte %zu: it is cut off, or needs another --encoding",
                source->name, source->encoding, source->taken - source->ahead_length);
    }
    *length = capacity - room;
    return UNLURK_OK;
}

unlurk_status ul_source_read(void *state, char *bytes, size_t capacity, size_t *length) {
    ul_source *source = state;
    if (source->decoder)
        return read_decoded(source, bytes, capacity, length);
    const size_t held = ul_smaller(source->ahead_length, capacity);
    memcpy(bytes, source->ahead, held);
    source->ahead += held;
    source->ahead_length -= held;
    UL_TRY(read_raw(source, bytes + held, capacity - held, length));
    *length += held;
    return UNLURK_OK;
}

static unlurk_status copy_out(ul_source *source, FILE *file) {
    char bytes[1 << 16];
    for (size_t length = 1; length > 0;) {
        UL_TRY(ul_source_read(source, bytes, sizeof bytes, &length));
        if (fwrite(bytes, 1, length, file) != length)
            break;
    }
    if (fflush(file) == 0 && !ferror(file))
        return UNLURK_OK;
    return UL_FAIL(source->ctx, UNLURK_ERR_OUTPUT, "cannot keep a temporary copy of %s: %s",
                   source->name, strerror(errno));
}

unlurk_status ul_source_make_seekable(ul_source *source) {
    unlurk_status status = UNLURK_OK;
    if (source->size == 0) {
        FILE *copy = ul_open_temporary();
        if (!copy)
            return UL_FAIL(source->ctx, UNLURK_ERR_OUTPUT, "cannot reopen %s: %s", source->name,
                           strerror(errno));
        status = copy_out(source, copy);
        fclose(source->file);
        source->file = copy;
        source->size = ul_file_size(copy);
    }
    rewind(source->file);
    return status;
}
