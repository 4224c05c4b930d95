/* The tables of the working law's estimates. */
#include "host/report/tables.h"
#include "host/report/words.h"

enum { MOST_BENCHMARKS = 8, MOST_IN_PRINT = 36 };

static void caption_of(const json_t *result, const char *ending, ul_text *out) {
    const ul_sides sides = ul_law_sides(result);
    ul_print(out, "The %s under %s, %s.", ul_effect_name(result, ul_law_scale(result, NAN)).text,
             ul_law_subject(result).text, ending);
    ul_strength_caption(&sides, out);
}

static void estimate_columns(ul_text_table *table, const json_t *result) {
    ul_table_column(table, 'r', ul_scale_name(ul_law_scale(result, NAN)));
    ul_table_column(
        table, 'r',
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text);
}

static void estimate_cells(ul_text_table *table, ul_scale scale, const json_t *point) {
    const bool is_found = ul_text_at_is(point, "status", "ok");
    ul_cell(table, "%s",
            is_found ? ul_on_scale(scale, ul_number_at(point, "estimate")).text : "none");
    ul_cell(table, "%s",
            is_found ? ul_range_text(scale, point, "conf_low", "conf_high").text
                     : ul_text_at(point, "status"));
}

static ul_text_table make_tipping(const json_t *result) {
    static const char *const ROWS[][2] = {{"significance", "not significant"},
                                          {"zero", NULL},
                                          {"primal", "not significant (primal)"},
                                          {"dual", "not significant (dual)"}};
    const ul_sides sides = ul_law_sides(result);
    ul_text_table table = UL_TABLE("l", "result");
    ul_strength_columns(&table, &sides);
    ul_table_column(&table, 'l', "");
    for (size_t i = 0; i < UL_COUNT(ROWS); i++) {
        const double found = ul_number_at(ul_at(result, "tipping"), ROWS[i][0]),
                     strength =
                         isnan(found) ? ul_number_at(ul_at(result, "reached"), ROWS[i][0]) : found;
        ul_cell(&table, "%s",
                ROWS[i][1] ? ROWS[i][1] : ul_lost_effect_words(ul_law_null_text(result)).text);
        ul_strength_cells(&table, &sides, i == 3 ? ul_number_at(result, "far/dual") : strength,
                          i == 2 ? ul_number_at(result, "far/primal") : strength);
        ul_cell(&table, "%s",
                !isnan(found)                                       ? ""
                : ul_is_set(ul_at(result, "root_lost"), ROWS[i][0]) ? "estimates end first"
                                                                    : "not yet reached");
    }
    return table;
}

static void tipping_caption(const json_t *result, ul_text *out) {
    const ul_sides sides = ul_law_sides(result);
    ul_print(out,
             "The least strengths at which %s changes the result. The primal holds the outcome's "
             "side fixed, and the dual the treatment's.",
             ul_law_subject(result).text);
    ul_strength_caption(&sides, out);
}

static ul_text_table make_steps(const json_t *result) {
    const ul_sides sides = ul_law_sides(result);
    ul_text_table table = {.keys = 2};
    ul_strength_columns(&table, &sides);
    estimate_columns(&table, result);
    UL_EACH_AT (point, result, "steps/points") {
        ul_point_cells(&table, &sides, point);
        estimate_cells(&table, ul_law_scale(result, ul_number_at(result, "ordinary/std_error")),
                       point);
    }
    return table;
}

static void steps_caption(const json_t *result, ul_text *out) {
    caption_of(result, "as it grows", out);
}

static ul_text_table make_benchmarks(const json_t *result) {
    const ul_sides sides = ul_law_sides(result);
    if (!ul_find(result, "benchmarks/0") || !ul_count_at(result, "worst_case/benchmarks_shown"))
        return (ul_text_table){0};
    ul_text_table table = UL_TABLE("lr", "covariate", "times");
    table.keys = 2;
    ul_strength_columns(&table, &sides);
    estimate_columns(&table, result);
    UL_EACH_AT (benchmark, result, "benchmarks") {
        UL_EACH_AT (point, benchmark_index < MOST_BENCHMARKS ? benchmark : NULL, "adverse") {
            ul_cell(&table, "%s",
                    point_index ? "" : ul_name_for(result, ul_text_at(benchmark, "name")).text);
            ul_cell(&table, "%zu", ul_count_at(point, "multiple"));
            ul_point_cells(&table, &sides, point);
            estimate_cells(&table, ul_law_scale(result, ul_number_at(result, "ordinary/std_error")),
                           point);
        }
    }
    return table;
}

static void benchmarks_caption(const json_t *result, ul_text *out) {
    caption_of(result,
               "if it is 1 to 3 times as strong as a covariate and works against the result", out);
    ul_print(out, " These do not compare with the worst case's.");
}

/* The limits that a sweep may have: each a heading and two keys. */
static const char *const RANGES[][3] = {{"band", "band_low", "band_high"},
                                        {"bootstrap interval", "boot_conf_low", "boot_conf_high"},
                                        {"bootstrap band", "boot_band_low", "boot_band_high"},
                                        {"worst case", "bound_conf_low", "bound_conf_high"}};

/* A printed page has room for one band. */
static bool has_range(const json_t *result, size_t range, bool in_print) {
    const json_t *first = ul_at(result, "points/0");
    return ul_find(first, RANGES[range][1]) &&
           !(in_print && range < 2 && ul_find(first, "boot_band_low"));
}

static ul_text_table sweep_of(const json_t *result, bool in_print) {
    const size_t most = in_print ? MOST_IN_PRINT : SIZE_MAX;
    const ul_sides sides = ul_law_sides(result);
    bool has_interaction = false;
    double least_error = NAN;
    UL_EACH_AT (point, result, "points") {
        has_interaction = has_interaction || ul_number_at(point, "c_interaction") != 0.0;
        least_error = fmin(least_error, ul_number_at(point, "std_error"));
    }
    const ul_scale scale = ul_law_scale(result, least_error);
    const size_t count = json_array_size(ul_at(result, "points"));
    ul_text_table table = {.keys = 2U + has_interaction};
    ul_strength_columns(&table, &sides);
    if (has_interaction)
        ul_table_column(&table, 'r', "interaction");
    estimate_columns(&table, result);
    for (size_t r = 0; r < UL_COUNT(RANGES); r++)
        if (has_range(result, r, in_print))
            ul_table_column(&table, 'r', RANGES[r][0]);
    for (size_t k = 0; k < ul_smaller(most, count); k++) { /* spread over them, if they are many */
        const json_t *point = json_array_get(ul_at(result, "points"),
                                             count > most ? k * (count - 1) / (most - 1) : k);
        ul_point_cells(&table, &sides, point);
        if (has_interaction)
            ul_cell(&table, "%.6g", ul_number_at(point, "c_interaction"));
        estimate_cells(&table, scale, point);
        for (size_t r = 0; r < UL_COUNT(RANGES); r++)
            if (has_range(result, r, in_print))
                ul_cell(&table, "%s", ul_range_text(scale, point, RANGES[r][1], RANGES[r][2]).text);
    }
    return table;
}

static ul_text_table make_sweep(const json_t *result) {
    return sweep_of(result, false);
}

static ul_text_table make_excerpt(const json_t *result) {
    return sweep_of(result, true);
}

static void sweep_caption(const json_t *result, ul_text *out) {
    caption_of(result, "by its strength", out);
    if (ul_find(result, "band") || ul_find(result, "bootstrap"))
        ul_print(out, " A band holds at all strengths at once.");
    ul_print(out, " The worst case is the interval for any confounder.");
}

static void excerpt_caption(const json_t *result, ul_text *out) {
    sweep_caption(result, out);
    if (json_array_size(ul_at(result, "points")) > MOST_IN_PRINT)
        ul_print(out, " These are %d of the %zu strengths.", MOST_IN_PRINT,
                 json_array_size(ul_at(result, "points")));
}

const ul_table_kind ul_law_tipping_table = {make_tipping, tipping_caption, NULL};
const ul_table_kind ul_law_steps_table = {make_steps, steps_caption, NULL};
const ul_table_kind ul_law_benchmarks_table = {make_benchmarks, benchmarks_caption, NULL};
const ul_table_kind ul_sweep_table = {make_sweep, sweep_caption, NULL};
const ul_table_kind ul_sweep_excerpt_table = {make_excerpt, excerpt_caption, NULL};
