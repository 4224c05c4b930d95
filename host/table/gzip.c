#include "host/table/gzip.h"

#ifndef UL_NO_ZLIB
#include <stdlib.h>
#include <zlib.h>

struct ul_gzip {
    unlurk_context *ctx;
    const char *name;
    ul_text_stream from;
    z_stream stream;
    size_t packed, unpacked;
    bool between_members;
    char input[UL_SOURCE_BUFFER_BYTES];
};

unlurk_status ul_open_gzip(unlurk_context *ctx, const char *name, ul_text_stream packed,
                           ul_span start, struct ul_gzip **gzip) {
    enum { GZIP_WINDOW = 16 + MAX_WBITS };
    UL_KEEP(ctx, *gzip, calloc(1, sizeof **gzip));
    struct ul_gzip *self = *gzip;
    self->ctx = ctx;
    self->name = name;
    self->from = packed;
    if (inflateInit2(&self->stream, GZIP_WINDOW) != Z_OK)
        return UL_NO_MEMORY(ctx);
    self->stream.next_in = memcpy(self->input, start.start, start.length);
    self->stream.avail_in = (uInt)(self->packed = start.length);
    return UNLURK_OK;
}

void ul_close_gzip(struct ul_gzip *gzip) {
    if (gzip)
        inflateEnd(&gzip->stream);
    free(gzip);
}

/* Reads every member. Anything between or after them is damage, but for padding of zeros. */
unlurk_status ul_read_gzip(struct ul_gzip *gzip, char *bytes, size_t capacity, size_t *length) {
    z_stream *stream = &gzip->stream;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = (uInt)ul_smaller(capacity, 1 << 30);
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0) {
            size_t added = 0;
            UL_TRY(gzip->from.read(gzip->from.state, gzip->input, sizeof gzip->input, &added));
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
            return UL_NO_MEMORY(gzip->ctx);
        if (status != Z_OK && (status != Z_STREAM_END || inflateReset(stream) != Z_OK))
            return UL_BAD_DATA(
                gzip->ctx,
                "%s is a damaged or cut-off gzip file, near byte %zu; copy or pack it again",
                gzip->name, gzip->packed - stream->avail_in);
    }
    *length = (size_t)((char *)stream->next_out - bytes);
    return ul_check_unpacked_size(gzip->ctx, gzip->name, gzip->packed, gzip->unpacked += *length);
}
#else
unlurk_status ul_open_gzip(unlurk_context *ctx, const char *name, ul_text_stream packed,
                           ul_span start, struct ul_gzip **gzip) {
    (void)packed, (void)start, (void)gzip;
    return UL_BAD_DATA(
        ctx, "%s is packed with gzip, but this unlurk was built without zlib; unpack it first",
        name);
}

void ul_close_gzip(struct ul_gzip *gzip) {
    (void)gzip;
}

unlurk_status ul_read_gzip(struct ul_gzip *gzip, char *bytes, size_t capacity, size_t *length) {
    (void)gzip, (void)bytes, (void)capacity, (void)length;
    return UNLURK_ERR_DATA;
}
#endif
