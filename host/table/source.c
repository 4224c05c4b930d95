#include "host/table/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

static unlurk_status read_raw(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    const int got = gzread(source->file, bytes, (unsigned)ul_smaller(capacity, 1 << 30));
    int fault = Z_OK;
    gzerror(source->file, &fault);
    if (fault == Z_ERRNO) {
        UL_TRY(ul_poll(source->ctx));
        return UL_BAD_DATA(source->ctx, "cannot read %s: %s", source->name, strerror(errno));
    }
    if (got < 0 || fault != Z_OK)
        return UL_BAD_DATA(source->ctx,
                           "%s is a damaged or cut-off gzip file; copy or pack it again",
                           source->name);
    *length = (size_t)got;
    source->taken += *length;
    /* A pipe has no offset. */
    const z_off_t packed = gzdirect(source->file) ? -1 : gzoffset(source->file);
    return packed < 0
               ? UNLURK_OK
               : ul_check_unpacked_size(source->ctx, source->name, (size_t)packed, source->taken);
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
    source->descriptor =
        strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (source->descriptor < 0)
        return UL_BAD_DATA(ctx, "cannot open %s: %s", name, strerror(errno));
    source->file = gzdopen(source->descriptor, "rb");
    if (!source->file) {
        close(source->descriptor);
        return UL_NO_MEMORY(ctx);
    }
    size_t added = 0;
    UL_TRY(refill(source, &added));
    struct stat file;
    if (gzdirect(source->file) && fstat(source->descriptor, &file) == 0 && S_ISREG(file.st_mode))
        source->size = (size_t)file.st_size;
    return UNLURK_OK;
}

void ul_source_close(ul_source *source) {
    if (source->file)
        gzclose(source->file);
    if (source->decoding)
        iconv_close(source->decoder);
}

unlurk_status ul_source_decode(ul_source *source, const char *encoding) {
    source->decoder = iconv_open("UTF-8", encoding);
    source->decoding = (intptr_t)source->decoder != -1;
    source->encoding = encoding;
    return source->decoding
               ? UNLURK_OK
               : UL_BAD_CALL(source->ctx,
                             "--encoding '%s' is unknown; `iconv --list` gives the names",
                             encoding);
}

static unlurk_status read_decoded(ul_source *source, char *bytes, size_t capacity, size_t *length) {
    size_t room = capacity;
    for (size_t added = 1; added > 0;) {
        const bool stopped = iconv(source->decoder, &source->ahead, &source->ahead_length, &bytes,
                                   &room) == (size_t)-1;
        if (stopped && errno == E2BIG)
            break;
        const bool illegal = stopped && errno == EILSEQ;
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
    if (source->decoding)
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

unlurk_status ul_source_seekable(ul_source *source, FILE **file) {
    *file = source->size ? fdopen(dup(source->descriptor), "rb") : tmpfile();
    if (!*file)
        return UL_FAIL(source->ctx, UNLURK_ERR_OUTPUT, "cannot reopen %s: %s", source->name,
                       strerror(errno));
    const unlurk_status status = source->size ? UNLURK_OK : copy_out(source, *file);
    rewind(*file);
    return status;
}
