#include "host/table/source.h"
#include "host/platform/files.h"
#include "host/platform/locale.h"

#include <errno.h>
#include <stdlib.h>
#include <zlib.h>

struct ul_gzip {
    z_stream stream;
    size_t packed;
    bool between_members;
    char input[UL_SOURCE_BUFFER_BYTES];
};

unlurk_status ul_check_unpacked_size(unlurk_context *ctx, const char *name, size_t packed,
                                     size_t unpacked) {
    if (unpacked <= UL_FREE_UNPACKED_BYTES || unpacked / UL_MAX_UNPACKING_FACTOR <= packed)
        return UNLURK_OK;
    return UL_BAD_DATA(
        ctx,
        "%s unpacks to more than the limit of %d times its size; if it is real data, unpack it "
        "or save it as CSV first",
        name, UL_MAX_UNPACKING_FACTOR);
}

/* Fills `capacity` unless the file ends. */
static unlurk_status read_plain(ul_source *source, char *bytes, size_t capacity, size_t *length) {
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

/* Reads every member. Anything between or after them is damage, but for padding of zeros. */
static unlurk_status read_gzip(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    struct ul_gzip *gzip = source->gzip;
    z_stream *stream = &gzip->stream;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = (uInt)ul_smaller(capacity, 1 << 30);
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0) {
            size_t added = 0;
            UL_TRY(read_plain(source, gzip->input, sizeof gzip->input, &added));
            if (added == 0 && gzip->between_members)
                break;
            gzip->packed += added;
            stream->next_in = (Bytef *)gzip->input;
            stream->avail_in = (uInt)added;
        }
        if (gzip->between_members && *stream->next_in == 0) {
            stream->next_in++;
            stream->avail_in--;
            continue;
        }
        const int status = inflate(stream, Z_NO_FLUSH);
        gzip->between_members = status == Z_STREAM_END;
        if (status == Z_MEM_ERROR)
            return UL_NO_MEMORY(source->ctx);
        if (status != Z_OK && (status != Z_STREAM_END || inflateReset(stream) != Z_OK))
            return UL_BAD_DATA(
                source->ctx,
                "%s is a damaged or cut-off gzip file, near byte %zu; copy or pack it again",
                source->name, gzip->packed - stream->avail_in);
    }
    *length = (size_t)((char *)stream->next_out - bytes);
    return ul_check_unpacked_size(source->ctx, source->name, gzip->packed, source->taken + *length);
}

static unlurk_status read_raw(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    UL_TRY((source->gzip ? read_gzip : read_plain)(source, bytes, capacity, length));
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
        enum { GZIP_WINDOW = 16 + MAX_WBITS };
        UL_KEEP(ctx, source->gzip, calloc(1, sizeof *source->gzip));
        z_stream *stream = &source->gzip->stream;
        if (inflateInit2(stream, GZIP_WINDOW) != Z_OK)
            return UL_NO_MEMORY(ctx);
        stream->next_in = memcpy(source->gzip->input, source->buffer, added);
        stream->avail_in = (uInt)(source->gzip->packed = added);
        source->ahead_length = source->taken = 0;
        return refill(source, &added);
    }
    source->size = ul_file_size(source->file);
    return UNLURK_OK;
}

void ul_source_close(ul_source *source) {
    if (source->gzip)
        inflateEnd(&source->gzip->stream);
    free(source->gzip);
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
