#include "host/platform/resources.h"

#define WIN32_LEAN_AND_MEAN
#include <malloc.h>
#include <windows.h>

int ul_processor_count(void) {
    return (int)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

double ul_seconds_waited(void) {
    return 0.0;
}

/* Windows keeps large pages for programs with a privilege. */
void ul_prefer_huge_pages(void *memory, size_t bytes) {
    (void)memory, (void)bytes;
}

void *ul_allocate_lines(size_t bytes) {
    return _aligned_malloc(bytes, UL_CACHE_LINE);
}

void ul_free_lines(void *memory) {
    _aligned_free(memory);
}
