#include "host/table/first_records.h"
#include "host/core/number.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_LABEL_ROWS = 3, ROWS_OF_DATA_SEEN = 20, MOST_COLUMNS_SEEN = 512, LONGEST_NAME = 256 };

void ul_take_first_records(ul_splitter splitter, ul_first_records *taken) {
    taken->count = 0;
    for (ul_record record;
         taken->count < UL_SAMPLE_RECORDS && ul_next_record(&splitter, &record) == UL_RECORD;) {
        ul_sampled_record *seen = &taken->records[taken->count++];
        *seen = (ul_sampled_record){.record = record, .after = splitter};
        for (const char *at = record.start; at; seen->fields++) {
            const ul_span field = ul_next_field(&at, record.end, splitter.delimiter);
            double number = 0.0;
            seen->filled += field.length > 0;
            seen->numbers += ul_parse_plain_number(field, &number);
        }
    }
}

static int compare_sizes(const void *a, const void *b) {
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

/* Titles and notes above the header fill fewer fields than the table does. */
static size_t skip_titles(const ul_first_records *taken) {
    size_t filled[UL_SAMPLE_RECORDS];
    for (size_t i = 0; i < taken->count; i++)
        filled[i] = taken->records[i].filled;
    qsort(filled, taken->count, sizeof *filled, compare_sizes);
    const size_t usual = filled[taken->count * 3 / 4];
    for (size_t i = 0; i + 1 < taken->count; i++) {
        const ul_sampled_record *own = &taken->records[i], *next = own + 1;
        const bool sparse = 2 * own->filled < usual || (own->filled == 1 && usual > 1);
        const bool comment =
            *own->record.start == '#' &&
            (own->fields != next->fields || *next->record.start == '#' || next->numbers == 0);
        const bool outdone =
            next->numbers == 0 &&
            next->filled > own->filled + (own->fields + 1 == next->fields && own->filled > 2) &&
            i + 2 < taken->count && next[1].numbers > 0;
        if (!sparse && !comment && !outdone)
            return i;
    }
    return 0;
}

static bool is_number(ul_span field) {
    double number = 0.0;
    return ul_parse_number(field, '.', &number) || ul_parse_number(field, ',', &number) ||
           ul_is_detection_limit(field);
}

/* By column, the numbers less the words of some records. */
static void tally(const ul_sampled_record *begin, const ul_sampled_record *end,
                  int balance[MOST_COLUMNS_SEEN]) {
    for (const ul_sampled_record *row = begin; row < end; row++) {
        const char *at = row->record.start;
        for (size_t j = 0; at && j < MOST_COLUMNS_SEEN; j++) {
            const ul_span field = ul_next_field(&at, row->record.end, row->after.delimiter);
            balance[j] += field.length == 0 || ul_means_missing_among_numbers(field) ? 0
                          : is_number(field)                                         ? 1
                                                                                     : -1;
        }
    }
}

/* Whether a record has words where those below it have numbers. */
static bool is_heading(const ul_first_records *taken, size_t row) {
    const ul_sampled_record *own = &taken->records[row];
    int here[MOST_COLUMNS_SEEN] = {0}, below[MOST_COLUMNS_SEEN] = {0};
    size_t words = 0, numbers = 0;
    tally(own, own + 1, here);
    tally(own + 1, taken->records + ul_smaller(taken->count, row + 1 + ROWS_OF_DATA_SEEN), below);
    for (size_t j = 0; j < MOST_COLUMNS_SEEN; j++) {
        words += below[j] > 1 && here[j] < 0;
        numbers += below[j] > 1 && here[j] > 0;
    }
    return words > 3 * numbers;
}

size_t ul_count_label_rows(const ul_first_records *taken, size_t header) {
    size_t count = 0;
    while (count < MOST_LABEL_ROWS && header + count + 2 < taken->count &&
           is_heading(taken, header + count + 1))
        count++;
    return count;
}

ul_header_names ul_names_of(const ul_first_records *taken, size_t header) {
    const ul_sampled_record *own = &taken->records[header], *above = header > 0 ? own - 1 : own;
    const bool has_groups = header > 0 && above->filled > 1 && above->numbers == 0 &&
                            *above->record.start != '#' && above->after.line == own->record.line;
    return (ul_header_names){{own, above},
                             {own->record.start, has_groups ? above->record.start : NULL}};
}

bool ul_next_name(ul_header_names *names, ul_span *name) {
    const bool any = names->at[0] || names->at[1];
    *name = ul_span_of("");
    for (int k = 0; k < 2; k++) {
        const ul_span field = names->at[k]
                                  ? ul_next_field(&names->at[k], names->rows[k]->record.end,
                                                  names->rows[k]->after.delimiter)
                                  : *name;
        *name = name->length > 0 ? *name : field;
    }
    return any;
}

static size_t count_wanted(const ul_first_records *taken, size_t header, const ul_wanted *wanted) {
    size_t found = 0;
    for (size_t i = 0; i < wanted->count; i++) {
        ul_header_names names = ul_names_of(taken, header);
        bool is_there = false;
        for (ul_span name; !is_there && ul_next_name(&names, &name);) {
            char text[LONGEST_NAME];
            snprintf(text, sizeof text, "%.*s", (int)name.length, name.start);
            is_there = ul_compare_folded(text, wanted->columns[i].name) == 0;
        }
        found += is_there;
    }
    return found;
}

/* Groups span several columns, so their row repeats a name or leaves gaps where the next has none.
 */
static bool names_groups(const ul_sampled_record *row) {
    ul_span last = {0};
    bool repeats = false;
    for (const char *at = row->record.start; at;) {
        const ul_span name = ul_next_field(&at, row->record.end, row->after.delimiter);
        repeats = repeats || (name.length > 0 && name.length == last.length &&
                              memcmp(name.start, last.start, name.length) == 0);
        last = name;
    }
    return repeats || row->fields < row[1].fields || row->filled + 1 < row[1].filled;
}

size_t ul_guess_header(const ul_first_records *taken, const ul_wanted *wanted) {
    const size_t guess = skip_titles(taken);
    size_t best = guess +
                  (ul_count_label_rows(taken, guess) > 0 && names_groups(&taken->records[guess])),
           most = count_wanted(taken, best, wanted);
    /* The names that were asked for settle it. */
    for (size_t row = guess - (guess > 0);
         most < wanted->count && row <= guess + MOST_LABEL_ROWS && row + 1 < taken->count; row++) {
        const size_t found = count_wanted(taken, row, wanted);
        if (found > most && taken->records[row].filled > 1) {
            best = row;
            most = found;
        }
    }
    return best;
}
