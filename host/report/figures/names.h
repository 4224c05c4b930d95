/* Columns and terms as a reader is given them: by their labels, where they have any. */
#pragma once

#include "host/core/json.h"

/* A short printable text. A user's goes into one only through ul_short_name(). */
typedef struct {
    char text[768];
} ul_label;

ul_label ul_label_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Cut short with an ellipsis if it has more than `most` characters. */
ul_label ul_short_name(const char *name, size_t most);

ul_label ul_capitalised(const char *text);

/* Of a column, a term or a benchmark. */
ul_label ul_name_for(const json_t *result, const char *name);

/* Of "treatment" or "outcome". It says which level is 1, unless that is 1, yes or true. */
ul_label ul_role_name(const json_t *result, const char *role);

/* One of a term's columns, like "race=black", by its label. */
ul_label ul_column_name(const json_t *result, const char *name);

/* Adds the level that is coded 1, unless that is a plain yes. */
ul_label ul_with_level(ul_label name, const char *one);
