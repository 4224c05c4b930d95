#include "host/table/gzip.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

struct ul_gzip {
    unlurk_context *ctx;
    const char *name;
    FILE *file;
    z_stream stream;
    size_t packed, unpacked;
    bool between_members;
    char input[1 << 16];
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

unlurk_status ul_read_plain(unlurk_context *ctx, const char *name, FILE *file, char *bytes,
                            size_t capacity, size_t *length) {
    *length = fread(bytes, 1, capacity, file);
    while (ferror(file)) {
        const int fault = errno;
        UL_TRY(ul_poll(ctx));
        if (fault != EINTR)
            return UL_BAD_DATA(ctx, "cannot read %s: %s", name, strerror(fault));
        clearerr(file);
        *length += fread(bytes + *length, 1, capacity - *length, file);
    }
    return UNLURK_OK;
}

ul_gzip *ul_gzip_open(unlurk_context *ctx, const char *name, FILE *file, ul_span start) {
    enum { GZIP_WINDOW = 16 + MAX_WBITS };
    ul_gzip *self = calloc(1, sizeof *self);
    if (!self || inflateInit2(&self->stream, GZIP_WINDOW) != Z_OK) {
        free(self);
        return NULL;
    }
    self->ctx = ctx;
    self->name = name;
    self->file = file;
    self->stream.next_in = memcpy(self->input, start.start, start.length);
    self->stream.avail_in = (uInt)(self->packed = start.length);
    return self;
}

void ul_gzip_close(ul_gzip *self) {
    if (self)
        inflateEnd(&self->stream);
    free(self);
}

static unlurk_status damaged(const ul_gzip *self) {
    return UL_BAD_DATA(self->ctx,
                       "%s is a damaged or cut-off gzip file, near byte %zu; copy or pack it again",
                       self->name, self->packed - self->stream.avail_in);
}

unlurk_status ul_gzip_read(ul_gzip *self, char *bytes, size_t capacity, size_t *length) {
    z_stream *stream = &self->stream;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = (uInt)ul_smaller(capacity, 1 << 30);
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0) {
            size_t added = 0;
            UL_TRY(ul_read_plain(self->ctx, self->name, self->file, self->input, sizeof self->input,
                                 &added));
            if (added == 0 && self->between_members)
                break;
            self->packed += added;
            stream->next_in = (Bytef *)self->input;
            stream->avail_in = (uInt)added;
        }
        if (self->between_members && *stream->next_in == 0) {
            stream->next_in++;
            stream->avail_in--;
            continue;
        }
        const int status = inflate(stream, Z_NO_FLUSH);
        self->between_members = status == Z_STREAM_END;
        if (status != Z_OK && (status != Z_STREAM_END || inflateReset(stream) != Z_OK))
            return status == Z_MEM_ERROR ? UL_NO_MEMORY(self->ctx) : damaged(self);
    }
    *length = (size_t)((char *)stream->next_out - bytes);
    self->unpacked += *length;
    return ul_check_unpacked_size(self->ctx, self->name, self->packed, self->unpacked);
}
