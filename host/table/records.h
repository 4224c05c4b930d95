/* The syntax of delimited text: records, and fields within them. Text here ends in a NUL. */
#pragma once

#include "host/core/text.h"

typedef struct {
    const char *start, *end; /* without the line ending */
    size_t line;
} ul_record;

/* Walks through records. */
typedef struct {
    const char *at, *end;
    size_t line;
    char delimiter;
    bool final; /* No text follows `end`. */
} ul_splitter;

typedef enum {
    UL_RECORD,
    UL_RECORD_NONE,       /* The text is used up, or its last record may go on. */
    UL_RECORD_OPEN_QUOTE, /* A quote is never closed. */
    UL_RECORD_NUL,        /* A byte is zero, so this is no text. */
} ul_record_status;

/* Skips records with nothing in any field. */
ul_record_status ul_next_record(ul_splitter *splitter, ul_record *record);

/* Takes the trimmed field at `*at`, without its outer quotes. `*at` is NULL after the last. */
ul_span ul_next_field(const char **at, const char *end, char delimiter);

/* Whether such a field of a record was in quotes. */
bool ul_was_quoted(ul_span field, const char *record);

/* The field with its doubled quotes made single. It may live in `buffer`. */
ul_span ul_unescape(ul_span field, ul_text *buffer);
