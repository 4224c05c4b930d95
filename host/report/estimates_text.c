/* The results of fit and sweep. */
#include "host/report/layout.h"
#include "host/report/render.h"

#define POINT_KEYS                                                                                 \
    "c_gamma,c_delta,c_interaction,status,estimate,std_error,conf_low,conf_high,p_value"
#define INTERVAL_KEYS                                                                              \
    "band_low,band_high,boot_std_error,boot_conf_low,boot_conf_high,boot_band_low,boot_band_high," \
    "boot_failed"

void ul_fit_csv(const json_t *result, ul_text *out) {
    ul_csv_table(result,
                 POINT_KEYS
                 ",n," INTERVAL_KEYS
                 ",check/n,check/estimate_difference,check/std_error_difference," UL_BOUND_KEYS,
                 out);
}

void ul_sweep_csv(const json_t *result, ul_text *out) {
    ul_csv_table(ul_at(result, "points"), POINT_KEYS "," INTERVAL_KEYS "," UL_BOUND_KEYS, out);
}

static void check_text(const json_t *check, ul_text *out) {
    const size_t rows = ul_count_at(check, "n");
    ul_print(out, "\n");
    if (isnan(ul_number_at(check, "estimate_difference")))
        ul_paragraph(out, "", "Check: on %zu rows the reference back end gives the status %s.",
                     rows, ul_text_at(check, "status"));
    else
        ul_paragraph(out, "",
                     "Check: on %zu rows the reference back end %s; the difference is %.1e in the "
                     "estimate and %.1e in its standard error.",
                     rows, ul_number_at(check, "agrees") == 1.0 ? "agrees" : "DISAGREES",
                     fabs(ul_number_at(check, "estimate_difference")),
                     fabs(ul_number_at(check, "std_error_difference")));
}

static void interval_row(ul_text_table *table, const json_t *result, const char *kind,
                         const char *low, const char *high) {
    const double scale = ul_number_at(result, "std_error");
    ul_cell(table, "%s %s", ul_percent(ul_number_at(result, "level")).text, kind);
    ul_cell(table, "%s to %s", ul_rounded(ul_number_at(result, low), scale).text,
            ul_rounded(ul_number_at(result, high), scale).text);
}

void ul_fit_text(const json_t *result, ul_text *out) {
    const double scale = ul_number_at(result, "std_error");
    ul_study_text(result, out);
    ul_print(out, "The %s at c_gamma = %g, c_delta = %g", ul_text_at(result, "effect"),
             ul_number_at(result, "c_gamma"), ul_number_at(result, "c_delta"));
    if (ul_number_at(result, "c_interaction") != 0.0)
        ul_print(out, ", c_interaction = %g", ul_number_at(result, "c_interaction"));
    ul_print(out, ":\n\n");

    ul_text_table table = {.alignment = "ll"};
    if (ul_text_at_is(result, "status", "ok")) {
        ul_cell(&table, "estimate (std. error)");
        ul_cell(&table, "%s (%s)", ul_rounded(ul_number_at(result, "estimate"), scale).text,
                ul_rounded(scale, scale).text);
        interval_row(&table, result, "interval", "conf_low", "conf_high");
        ul_cell(&table, "p-value");
        ul_cell(&table, "%s", ul_p_value(ul_number_at(result, "p_value")).text);
    }
    if (ul_text_at_is(result, "status", "ok") && ul_find(result, "boot_failed")) {
        ul_cell(&table, "bootstrap std. error");
        ul_cell(&table, "%s (%zu of %zu replicates failed)",
                ul_rounded(ul_number_at(result, "boot_std_error"), scale).text,
                ul_count_at(result, "boot_failed"), ul_count_at(result, "bootstrap/replicates"));
        interval_row(&table, result, "bootstrap interval", "boot_conf_low", "boot_conf_high");
    }
    if (isfinite(ul_number_at(result, "bias"))) {
        ul_cell(&table, "bounds for any confounder");
        ul_interval_cell(&table, result, "bound_low", "bound_high", scale);
        interval_row(&table, result, "interval of the bounds", "bound_conf_low", "bound_conf_high");
    }
    ul_cell(&table, "status");
    ul_cell(&table, "%s", ul_text_at(result, "status"));
    ul_write_table(&table, out);
    if (ul_find(result, "check"))
        check_text(ul_at(result, "check"), out);
}

/* The limits that a sweep may have: each a heading and two keys. */
static const char *const RANGES[][3] = {{"interval", "conf_low", "conf_high"},
                                        {"band", "band_low", "band_high"},
                                        {"bootstrap interval", "boot_conf_low", "boot_conf_high"},
                                        {"bootstrap band", "boot_band_low", "boot_band_high"},
                                        {"worst case", "bound_conf_low", "bound_conf_high"}};

static void point_row(ul_text_table *table, const json_t *point, bool interaction, double scale) {
    const bool found = ul_text_at_is(point, "status", "ok");
    ul_cell(table, "%.6g", ul_number_at(point, "c_gamma"));
    ul_cell(table, "%.6g", ul_number_at(point, "c_delta"));
    if (interaction)
        ul_cell(table, "%.6g", ul_number_at(point, "c_interaction"));
    if (found)
        ul_cell(table, "%s (%s)", ul_rounded(ul_number_at(point, "estimate"), scale).text,
                ul_rounded(ul_number_at(point, "std_error"), scale).text);
    else
        ul_cell(table, "%s", ul_text_at(point, "status"));
    for (size_t r = 0; r < UL_COUNT(RANGES); r++)
        if (ul_find(point, RANGES[r][1]))
            ul_interval_cell(table, point, RANGES[r][1], RANGES[r][2], scale);
    ul_cell(table, "%s", ul_p_value(ul_number_at(point, "p_value")).text);
}

void ul_sweep_text(const json_t *result, ul_text *out) {
    static const char RIGHT[] = "rrrrrrrrrr";
    bool interaction = false;
    double scale = NAN;
    UL_EACH_AT (point, result, "points") {
        interaction = interaction || ul_number_at(point, "c_interaction") != 0.0;
        scale = fmin(scale, ul_number_at(point, "std_error"));
    }
    ul_study_text(result, out);
    ul_print(out, "The %s at each strength of U:\n\n", ul_text_at(result, "effect"));

    ul_text_table table = {.alignment = RIGHT + sizeof RIGHT - 5 - interaction};
    ul_cell(&table, "c_gamma");
    ul_cell(&table, "c_delta");
    if (interaction)
        ul_cell(&table, "c_interaction");
    ul_cell(&table, "estimate (s.e.)");
    for (size_t r = 0; r < UL_COUNT(RANGES); r++) {
        if (!ul_find(ul_at(result, "points/0"), RANGES[r][1]))
            continue;
        ul_cell(&table, "%s %s", ul_percent(ul_number_at(result, "level")).text, RANGES[r][0]);
        table.alignment--;
    }
    ul_cell(&table, "p-value");
    UL_EACH_AT (point, result, "points")
        point_row(&table, point, interaction, scale);
    ul_write_table(&table, out);
    if (json_is_number(ul_find(result, "band/critical_value")))
        ul_print(
            out,
            "\nThe band covers all points at once; its critical value is %.3f, from %zu draws.\n",
            ul_number_at(result, "band/critical_value"), ul_count_at(result, "band/draws"));
}
