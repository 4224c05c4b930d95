#include "host/core/dictionary.h"

#include <string.h>

static uint32_t *slot_of(const ul_dictionary *dictionary, ul_span key) {
    uint64_t hash = 0xCBF29CE484222325U; /* FNV-1a */
    for (size_t i = 0; i < key.length; i++)
        hash = (hash ^ (unsigned char)key.start[i]) * 0x100000001B3U;
    for (hash ^= hash >> 32;; hash++) {
        uint32_t *slot = &dictionary->slots[hash & (dictionary->slot_count - 1)];
        if (*slot == 0)
            return slot;
        const ul_span held = dictionary->entries[*slot - 1].key;
        if (held.length == key.length && memcmp(held.start, key.start, key.length) == 0)
            return slot;
    }
}

static bool grow(ul_dictionary *dictionary) {
    const size_t slot_count = dictionary->slot_count ? 4 * dictionary->slot_count : 16;
    ul_entry *entries =
        ul_reallocate(&dictionary->arena, dictionary->entries, slot_count / 2, sizeof *entries);
    if (!entries)
        return false;
    dictionary->entries = entries;
    uint32_t *slots = ul_allocate(&dictionary->arena, slot_count, sizeof *slots);
    if (!slots)
        return false;
    ul_release(&dictionary->arena, dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = slot_count;
    for (size_t i = 0; i < dictionary->count; i++)
        *slot_of(dictionary, entries[i].key) = (uint32_t)i + 1;
    return true;
}

int64_t ul_dictionary_add(ul_dictionary *dictionary, ul_span key, size_t seen_at) {
    if (2 * dictionary->count >= dictionary->slot_count && !grow(dictionary))
        return -1;
    uint32_t *slot = slot_of(dictionary, key);
    if (*slot == 0) {
        key.start = ul_copy_span(&dictionary->arena, key.start, key.length);
        if (!key.start)
            return -1;
        dictionary->entries[dictionary->count++] = (ul_entry){key, seen_at};
        *slot = (uint32_t)dictionary->count;
    }
    return (int64_t)*slot - 1;
}

void ul_dictionary_free(ul_dictionary *dictionary) {
    ul_arena_clear(&dictionary->arena);
    *dictionary = (ul_dictionary){0};
}
