/* The first records of a text, and which of them name its columns or describe them. */
#pragma once

#include "host/table/builder.h"
#include "host/table/records.h"

enum { UL_SAMPLE_RECORDS = 200 };

typedef struct {
    ul_record record;
    ul_splitter after;
    size_t fields, filled, numbers;
} ul_sampled_record;

typedef struct {
    ul_sampled_record records[UL_SAMPLE_RECORDS];
    size_t count;
} ul_first_records;

void ul_take_first_records(ul_splitter splitter, ul_first_records *taken);

/* The place of the header among them. */
size_t ul_guess_header(const ul_first_records *taken, const ul_wanted *wanted);

/* The names of a header. Where it has none, a row of groups above it may, as in merged cells. */
typedef struct {
    const ul_sampled_record *rows[2];
    const char *at[2];
} ul_header_names;

ul_header_names ul_names_of(const ul_first_records *taken, size_t header);
bool ul_next_name(ul_header_names *names, ul_span *name);

/* How many rows of labels or units lie between the header and the data. */
size_t ul_count_label_rows(const ul_first_records *taken, size_t header);
