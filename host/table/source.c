#include "host/table/source.h"
#include "host/platform/files.h"
#include "host/platform/locale.h"

#include <errno.h>
#include <string.h>

static unlurk_status read_raw(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    UL_TRY(source->gzip
               ? ul_gzip_read(source->gzip, bytes, capacity, length)
               : ul_read_plain(source->ctx, source->name, source->file, bytes, capacity, length));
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
        UL_KEEP(ctx, source->gzip,
                ul_gzip_open(ctx, name, source->file, (ul_span){source->buffer, added}));
        source->ahead_length = source->taken = 0;
        return refill(source, &added);
    }
    source->size = ul_file_size(source->file);
    return UNLURK_OK;
}

void ul_source_close(ul_source *source) {
    ul_gzip_close(source->gzip);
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

unlurk_status ul_source_read(ul_source *source, char *bytes, size_t capacity, size_t *length) {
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
        FILE *copy = tmpfile();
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
