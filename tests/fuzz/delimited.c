#include "tests/fuzz/memory_input.h"

static unlurk_status read_text(ul_builder *builder, const ul_text_stream *stream) {
    return ul_read_delimited(builder, stream, false);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    read_bytes(bytes, size, read_text);
    return 0;
}
