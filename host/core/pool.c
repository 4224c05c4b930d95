#include "host/core/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct ul_allocation {
    _Alignas(max_align_t) ul_allocation *before;
    ul_allocation *after;
};

/* Large arrays are touched whole, and one fault for 2 MB costs far less than 512 for 4 kB. */
static void prefer_huge_pages(void *memory, size_t bytes) {
    const size_t page = 4096, slack = (uintptr_t)memory % page;
    if (bytes >= (size_t)4 << 20)
        madvise((char *)memory - slack, bytes + slack, MADV_HUGEPAGE);
}

static void *link_in(ul_pool *pool, ul_allocation *allocation) {
    if (allocation->before)
        allocation->before->after = allocation;
    *(allocation->after ? &allocation->after->before : &pool->last) = allocation;
    return allocation + 1;
}

static bool total_bytes(size_t count, size_t size, size_t *bytes) {
    return !__builtin_mul_overflow(count, size, bytes) &&
           !__builtin_add_overflow(*bytes, sizeof(ul_allocation), bytes);
}

void *ul_allocate(ul_pool *pool, size_t count, size_t size) {
    size_t bytes = 0;
    ul_allocation *allocation = total_bytes(count, size, &bytes) ? calloc(1, bytes) : NULL;
    if (!allocation)
        return NULL;
    prefer_huge_pages(allocation, bytes);
    allocation->before = pool->last;
    return link_in(pool, allocation);
}

void *ul_reallocate(ul_pool *pool, void *memory, size_t count, size_t size) {
    if (!memory)
        return ul_allocate(pool, count, size);
    size_t bytes = 0;
    ul_allocation *moved =
        total_bytes(count, size, &bytes) ? realloc((ul_allocation *)memory - 1, bytes) : NULL;
    return moved ? link_in(pool, moved) : NULL;
}

double *ul_allocate_aligned(ul_pool *pool, size_t count) {
    double *memory = ul_allocate(pool, count + 8, sizeof *memory);
    return memory ? memory + (64 - (uintptr_t)memory % 64) / sizeof *memory : NULL;
}

void ul_release(ul_pool *pool, void *memory) {
    if (!memory)
        return;
    ul_allocation *allocation = (ul_allocation *)memory - 1;
    if (allocation->before)
        allocation->before->after = allocation->after;
    *(allocation->after ? &allocation->after->before : &pool->last) = allocation->before;
    free(allocation);
}

void ul_pool_clear(ul_pool *pool) {
    while (pool->last) {
        ul_allocation *allocation = pool->last;
        pool->last = allocation->before;
        free(allocation);
    }
}

char *ul_copy_span(ul_pool *pool, const char *text, size_t length) {
    char *copy = ul_allocate(pool, length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *ul_copy_text(ul_pool *pool, const char *text) {
    return ul_copy_span(pool, text, strlen(text));
}

char *ul_format(ul_pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return NULL;
    char *copy = ul_copy_span(pool, text, (size_t)length);
    free(text);
    return copy;
}
