/* Each method's result as readable text and as CSV. Renderers see nothing but the result's tree. */
#pragma once

#include "host/core/json.h"

void ul_fit_text(const json_t *result, ul_text *out);
void ul_fit_csv(const json_t *result, ul_text *out);
void ul_sweep_text(const json_t *result, ul_text *out);
void ul_sweep_csv(const json_t *result, ul_text *out);
void ul_tip_text(const json_t *result, ul_text *out);
void ul_tip_csv(const json_t *result, ul_text *out);
void ul_analyze_text(const json_t *result, ul_text *out);
/* How a correction's text begins if its work is slow. */
void ul_cost_text(const char *words, ul_text *out);

void ul_correction_text(const json_t *result, ul_text *out);
void ul_correction_csv(const json_t *result, ul_text *out);
void ul_simulate_text(const json_t *result, ul_text *out);
void ul_simulate_csv(const json_t *result, ul_text *out);
void ul_describe_text(const json_t *result, ul_text *out);
void ul_describe_csv(const json_t *result, ul_text *out);
void ul_backends_text(const json_t *result, ul_text *out);
void ul_backends_csv(const json_t *result, ul_text *out);

void ul_table_text(const json_t *result, ul_text *out);
void ul_table_csv(const json_t *result, ul_text *out);

void ul_notes_text(const json_t *result, ul_text *out);

void ul_bound_text(const json_t *result, ul_text *out);
void ul_bound_csv(const json_t *result, ul_text *out);

/* How the text of tip and analyze begins. It needs only the study and its worst case. */
void ul_opening_text(const json_t *result, ul_text *out);

#define UL_BOUND_KEYS "bias,bound_low,bound_high,bound_conf_low,bound_conf_high"

/* `rows` is an array of objects, or one object. `keys` lists paths by commas; one that every
 * row lacks is left out. A null is an empty field. */
void ul_csv_table(const json_t *rows, const char *keys, ul_text *out);
