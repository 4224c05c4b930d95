#include "host/core/arena.h"
#include "host/platform/process.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct ul_allocation {
    _Alignas(max_align_t) ul_allocation *before;
    ul_allocation *after;
};

static void *link_in(ul_arena *arena, ul_allocation *allocation) {
    if (allocation->before)
        allocation->before->after = allocation;
    *(allocation->after ? &allocation->after->before : &arena->last) = allocation;
    return allocation + 1;
}

static bool total_bytes(size_t count, size_t size, size_t *bytes) {
    return !__builtin_mul_overflow(count, size, bytes) &&
           !__builtin_add_overflow(*bytes, sizeof(ul_allocation), bytes);
}

void *ul_allocate(ul_arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    ul_allocation *allocation = total_bytes(count, size, &bytes) ? calloc(1, bytes) : NULL;
    if (!allocation)
        return NULL;
    ul_prefer_huge_pages(allocation, bytes);
    allocation->before = arena->last;
    return link_in(arena, allocation);
}

void *ul_reallocate(ul_arena *arena, void *memory, size_t count, size_t size) {
    if (!memory)
        return ul_allocate(arena, count, size);
    size_t bytes = 0;
    ul_allocation *moved =
        total_bytes(count, size, &bytes) ? realloc((ul_allocation *)memory - 1, bytes) : NULL;
    return moved ? link_in(arena, moved) : NULL;
}

void *ul_duplicate(ul_arena *arena, const void *array, size_t count, size_t size) {
    void *copy = ul_allocate(arena, count, size);
    return copy && count > 0 ? memcpy(copy, array, count * size) : copy;
}

double *ul_allocate_aligned(ul_arena *arena, size_t count) {
    double *memory = ul_allocate(arena, count + 8, sizeof *memory);
    return memory ? memory + (64 - (uintptr_t)memory % 64) / sizeof *memory : NULL;
}

void ul_release(ul_arena *arena, void *memory) {
    if (!memory)
        return;
    ul_allocation *allocation = (ul_allocation *)memory - 1;
    if (allocation->before)
        allocation->before->after = allocation->after;
    *(allocation->after ? &allocation->after->before : &arena->last) = allocation->before;
    free(allocation);
}

void ul_arena_clear(ul_arena *arena) {
    while (arena->last) {
        ul_allocation *allocation = arena->last;
        arena->last = allocation->before;
        free(allocation);
    }
}

char *ul_copy_span(ul_arena *arena, const char *text, size_t length) {
    char *copy = ul_allocate(arena, length + 1, 1);
    return copy ? memcpy(copy, text, length) : NULL;
}

char *ul_copy_text(ul_arena *arena, const char *text) {
    return ul_copy_span(arena, text, strlen(text));
}

char *ul_format(ul_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return NULL;
    char *copy = ul_copy_span(arena, text, (size_t)length);
    free(text);
    return copy;
}
