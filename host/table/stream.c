#include "host/table/stream.h"

unlurk_status ul_check_unpacked_size(unlurk_context *ctx, const char *name, size_t packed,
                                     uint64_t unpacked) {
    if (unpacked <= UL_FREE_UNPACKED_BYTES || unpacked / UL_MAX_UNPACKING_FACTOR <= packed)
        return UNLURK_OK;
    return UL_BAD_DATA(
        ctx,
        "%s unpacks to more than the limit of %d times its size; if it is real data, unpack it "
        "or save it as CSV first",
        name, UL_MAX_UNPACKING_FACTOR);
}
