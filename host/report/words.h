/* Phrases that several renderers share. */
#pragma once

#include "host/core/json.h"

/* An array of texts as "a, b and c". */
void ul_list_texts(const json_t *texts, const char *if_none, ul_text *out);

/* The working law: like "11 equally likely values from 0 to 1"; "alpha = 0.01"; and both. */
void ul_values_words(const json_t *result, ul_text *out);
void ul_penalty_words(const json_t *result, ul_text *out);
void ul_law_words(const json_t *result, ul_text *out);
