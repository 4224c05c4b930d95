/* The tables of the working law's estimates. */
#include "host/report/tables.h"

static void estimate_cell(ul_text_table *table, const json_t *point, double scale) {
    ul_cell(table, "%s",
            ul_text_at_is(point, "status", "ok")
                ? ul_rounded(ul_number_at(point, "estimate"), scale).text
                : "none");
}

static const char *const TIPPING_NAMES[] = {"significance", "zero", "primal", "dual"};

static void tipping_meaning(const json_t *result, const char *name, ul_text *out) {
    if (strcmp(name, "zero") == 0) {
        ul_print(out, "the estimate reaches 0");
        return;
    }
    ul_print(out, "the %s interval reaches 0", ul_percent(ul_number_at(result, "level")).text);
    if (strcmp(name, "primal") == 0)
        ul_print(out, ", with the outcome's side held at %g", ul_number_at(result, "far/primal"));
    else if (strcmp(name, "dual") == 0)
        ul_print(out, ", with the treatment's side held at %g", ul_number_at(result, "far/dual"));
}

ul_text_table ul_tipping_table(const json_t *result) {
    ul_text_table table = UL_TABLE("lrl", "tipping point", "strength", "the least at which");
    for (size_t i = 0; i < UL_COUNT(TIPPING_NAMES); i++) {
        const char *name = TIPPING_NAMES[i];
        const double strength = ul_number_at(ul_at(result, "tipping"), name);
        UL_TEXT(meaning);
        tipping_meaning(result, name, &meaning);
        ul_cell(&table, "%s", name);
        if (isfinite(strength))
            ul_cell(&table, "%.4f", strength);
        else if (ul_number_at(ul_at(result, "root_lost"), name) == 1.0)
            ul_cell(&table, "unknown");
        else
            ul_cell(&table, "over %g", ul_number_at(ul_at(result, "reached"), name));
        ul_cell(&table, "%s", ul_text_of(&meaning));
    }
    return table;
}

static void benchmark_rows(ul_text_table *table, const json_t *benchmark, const char *side,
                           const char *direction, double scale) {
    UL_EACH_AT (point, benchmark, side) {
        ul_cell(table, "%s", point_index == 0 ? ul_text_at(benchmark, "name") : "");
        ul_cell(table, "%s", point_index == 0 ? direction : "");
        ul_cell(table, "%zu", ul_count_at(point, "multiple"));
        ul_cell(table, "%s", ul_brief(ul_number_at(point, "c_gamma")).text);
        ul_cell(table, "%s", ul_brief(ul_number_at(point, "c_delta")).text);
        estimate_cell(table, point, scale);
        ul_interval_cell(table, point, "conf_low", "conf_high", scale);
    }
}

ul_text_table ul_benchmark_table(const json_t *result, size_t most, bool both_signs) {
    const double scale = 10 * ul_number_at(result, "ordinary/std_error");
    ul_text_table table = UL_TABLE("llrrrrr", "benchmark", "direction", "times", "c_gamma",
                                   "c_delta", "estimate", "interval");
    UL_EACH_AT (benchmark, result, "benchmarks") {
        if (benchmark_index == most)
            break;
        const bool same = json_equal(ul_at(benchmark, "observed"), ul_at(benchmark, "adverse"));
        benchmark_rows(&table, benchmark, "adverse",
                       same && both_signs ? "adverse, as observed" : "adverse", scale);
        if (both_signs && !same)
            benchmark_rows(&table, benchmark, "observed", "as observed", scale);
    }
    return table;
}

ul_text_table ul_diagonal_table(const json_t *result) {
    const double scale = 10 * ul_number_at(result, "ordinary/std_error");
    const size_t every = ul_larger(1, json_array_size(ul_at(result, "diagonal/points")) / 10);
    ul_text_table table = UL_TABLE("rrrrrr", "strength", "estimate", "std. error", "interval",
                                   "uniform band", "parametric");
    UL_EACH_AT (point, result, "diagonal/points") {
        if (point_index % every != 0)
            continue;
        ul_number_cell(&table, point, "strength", 10 * ul_number_at(result, "extent"));
        estimate_cell(&table, point, scale);
        ul_number_cell(&table, point, "std_error", scale);
        ul_interval_cell(&table, point, "conf_low", "conf_high", scale);
        ul_interval_cell(&table, point, "band_low", "band_high", scale);
        estimate_cell(&table, json_array_get(ul_at(result, "parametric/points"), point_index),
                      scale);
    }
    return table;
}

void ul_tipping_notes(const json_t *result, ul_text *out) {
    ul_print(out,
             "Strength 1 means c_gamma = %.4g and c_delta = %.4g, the direction that works against "
             "the result. The primal value varies c_gamma alone, and the dual c_delta alone.",
             ul_number_at(result, "unit_strength/c_gamma"),
             ul_number_at(result, "unit_strength/c_delta"));
    for (size_t i = 0; i < UL_COUNT(TIPPING_NAMES); i++) {
        const json_t *reason = ul_find(ul_at(result, "reasons"), TIPPING_NAMES[i]);
        if (reason)
            ul_print(out, " No %s value: %s.", TIPPING_NAMES[i], json_string_value(reason));
    }
}
