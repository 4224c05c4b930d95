/* An arena owns allocations and frees them together, so that a function can return at any point. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct ul_allocation ul_allocation;

typedef struct {
    ul_allocation *last;
} ul_arena;

/* An arena that is emptied when its scope ends. */
#define UL_SCRATCH(name) ul_arena name __attribute__((cleanup(ul_arena_clear))) = {NULL}

/* Zeroed memory, or NULL. */
void *ul_allocate(ul_arena *arena, size_t count, size_t size);

/* Like realloc(); `memory` may be NULL. What is added is not zeroed. */
void *ul_reallocate(ul_arena *arena, void *memory, size_t count, size_t size);

/* A copy of an array, or NULL. */
void *ul_duplicate(ul_arena *arena, const void *array, size_t count, size_t size);

/* Zeroed doubles that start on a cache line. They cannot be reallocated or released alone. */
double *ul_allocate_aligned(ul_arena *arena, size_t count);

void ul_release(ul_arena *arena, void *memory);
void ul_arena_clear(ul_arena *arena);

char *ul_copy_span(ul_arena *arena, const char *text, size_t length);
char *ul_copy_text(ul_arena *arena, const char *text);
char *ul_format(ul_arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
