#include "tests/fuzz/memory_input.h"

static unlurk_status read_sheet(ul_builder *builder, const ul_text_stream *stream) {
    const char *strings[] = {"a", "b \"c\"\n", "1,5", ""};
    bool dates[] = {false, true};
    return ul_read_sheet(builder, &(ul_workbook_tables){strings, 4, dates, 2, false}, stream);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    read_bytes(bytes, size, read_sheet);
    return 0;
}
