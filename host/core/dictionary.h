/* Numbers distinct byte strings from 0, in the order of their first appearance. */
#pragma once

#include "host/core/arena.h"
#include "host/core/text.h"

#include <stdint.h>

typedef struct {
    ul_span key;       /* a copy, which ends in a NUL */
    size_t first_seen; /* as the caller counts: a line or a row */
} ul_entry;

typedef struct {
    ul_arena arena;
    ul_entry *entries;
    size_t count;
    uint32_t *slots; /* 1 + an entry's number, or 0 */
    size_t slot_count;
} ul_dictionary;

#define UL_DICTIONARY(name) ul_dictionary name __attribute__((cleanup(ul_dictionary_free))) = {0}

/* The key's number, or -1 if memory ran out. */
int64_t ul_dictionary_add(ul_dictionary *dictionary, ul_span key, size_t seen_at);

void ul_dictionary_free(ul_dictionary *dictionary);
