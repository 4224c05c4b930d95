#include "host/methods/negcontrol/controls.h"
#include "host/core/number.h"

#include <gsl/gsl_combination.h>
#include <gsl/gsl_sf_gamma.h>

enum { FEW_ROWS = 10 };

/* A factor from memory has an order of its own, but the same data must give the same answer from a
 * file: by number if all levels are numbers, and otherwise bytewise. */
static void sort_text_levels(ul_factor *factor, size_t rows) {
    double numbers[UL_MAX_CONTROL_LEVELS];
    const char *names[UL_MAX_CONTROL_LEVELS];
    uint32_t rank[UL_MAX_CONTROL_LEVELS] = {0};
    bool numeric = true;
    for (size_t i = 0; i < factor->count; i++) {
        names[i] = factor->names[i];
        numeric = numeric && ul_parse_plain_number(ul_span_of(names[i]), &numbers[i]);
    }
    for (size_t i = 0; i < factor->count; i++) {
        for (size_t j = 0; j < factor->count; j++)
            rank[i] += numeric && numbers[j] != numbers[i] ? numbers[j] < numbers[i]
                                                           : strcmp(names[j], names[i]) < 0;
        factor->names[rank[i]] = names[i];
    }
    for (size_t i = 0; i < rows; i++)
        factor->codes[i] = rank[factor->codes[i]];
}

static unlurk_status read_control(ul_correction *correction, const ul_table *table,
                                  const ul_role *role, ul_nc_control *control) {
    unlurk_context *ctx = correction->ctx;
    const ul_column *column = NULL;
    const char *option = ul_option_name(role->option);
    UL_TRY(ul_find_column(ctx, table, role->piece.column, &column));
    UL_TRY(ul_factor_of(ctx, &correction->arena, column, table->rows, UL_MAX_CONTROL_LEVELS,
                        ul_case_rule_of(correction->options), &control->levels));
    control->name = column->name;
    if (control->levels.count > UL_MAX_CONTROL_LEVELS)
        return UL_BAD_DATA(ctx,
                           "the --%s '%s' has more than %d values, too many for the categorical "
                           "route; use --route regression",
                           option, column->name, UL_MAX_CONTROL_LEVELS);
    if (control->levels.count == 1)
        return UL_BAD_DATA(ctx, "the --%s '%s' has one level, %s; choose a control that varies",
                           option, column->name, control->levels.names[0]);
    if (column->stray)
        ul_warn(ctx, "%s; for now it is a level of the control", column->stray);
    if (column->is_text)
        sort_text_levels(&control->levels, table->rows);
    return UNLURK_OK;
}

/* Refuses a control's empty cells, and lowers `fewest` to the rows of its smallest cell. */
static unlurk_status check_cells(unlurk_context *ctx, const ul_nc_study *study,
                                 const ul_nc_control *control, size_t *fewest) {
    const ul_response *a = &study->treatment;
    size_t counts[UL_MAX_CONTROL_LEVELS][2] = {{0}};
    for (size_t i = 0; i < study->rows; i++)
        counts[control->levels.codes[i]][a->values[i] == 1.0]++;
    for (size_t level = 0; level < control->levels.count; level++) {
        const char *name = control->levels.names[level];
        for (size_t arm = 0; arm < 2; arm++) {
            const size_t count = counts[level][arm];
            if (count == 0)
                return UL_BAD_DATA(ctx,
                                   "no rows with %s=%s and %s=%s; merge levels of %s or choose "
                                   "another negative control",
                                   a->label, a->levels[arm], control->name, name, control->name);
            if (count < FEW_ROWS)
                ul_warn(ctx, "only %zu row%s with %s=%s and %s=%s; consider merging levels of %s",
                        count, ul_plural(count), a->label, a->levels[arm], control->name, name,
                        control->name);
            *fewest = ul_smaller(*fewest, count);
        }
    }
    return UNLURK_OK;
}

unlurk_status ul_nc_read_controls(ul_correction *correction, const ul_table *table,
                                  const ul_role roles[2], ul_nc_study *study) {
    unlurk_context *ctx = correction->ctx;
    UL_TRY(read_control(correction, table, &roles[0], &study->z));
    UL_TRY(read_control(correction, table, &roles[1], &study->w));
    const ul_nc_control *coarser =
        study->z.levels.count <= study->w.levels.count ? &study->z : &study->w;
    const size_t asked = ul_option_count(correction->options, UL_OPT_CONFOUNDER_LEVELS),
                 most = coarser->levels.count;
    if (asked > most)
        return UL_BAD_DATA(ctx,
                           "--confounder-levels is %zu, but '%s' has only %zu levels; give at most "
                           "that, or choose a finer control",
                           asked, coarser->name, most);
    study->confounder_levels = asked ? asked : most;

    size_t fewest = SIZE_MAX;
    UL_TRY(check_cells(ctx, study, &study->z, &fewest));
    UL_TRY(check_cells(ctx, study, &study->w, &fewest));
    ul_add_check(correction, "cells", fewest < FEW_ROWS,
                 "The rarest level of a control has %zu row%s in one arm%s.", fewest,
                 ul_plural(fewest),
                 fewest < FEW_ROWS ? ", too few to estimate its contrasts well" : "");
    return UNLURK_OK;
}

/* Way number `way` to choose the gaps between levels at which a new run starts. */
static ul_nc_cut cut_of(size_t levels, size_t runs, size_t way) {
    size_t gaps[UL_MAX_CONTROL_LEVELS];
    gsl_combination chosen = {levels - 1, runs - 1, gaps};
    gsl_combination_init_first(&chosen);
    while (way-- > 0)
        gsl_combination_next(&chosen);
    ul_nc_cut cut = {.last = runs - 1};
    for (size_t level = 1, run = 0; level < levels; level++) {
        run += run < cut.last && gaps[run] == level - 1;
        cut.run_of[level] = (uint8_t)run;
    }
    return cut;
}

static size_t count_cuts(size_t levels, size_t runs) {
    return (size_t)lround(gsl_sf_choose((unsigned)levels - 1, (unsigned)runs - 1));
}

unlurk_status ul_nc_list_coarsenings(unlurk_context *ctx, ul_arena *arena, const ul_nc_study *study,
                                     ul_nc_coarsening **list, size_t *count) {
    const size_t z_levels = study->z.levels.count, w_levels = study->w.levels.count,
                 z_runs = study->pseudo_inverse ? z_levels : study->confounder_levels,
                 w_runs = study->pseudo_inverse ? w_levels : study->confounder_levels,
                 w_cuts = count_cuts(w_levels, w_runs);
    *count = count_cuts(z_levels, z_runs) * w_cuts;
    if (*count > UL_MAX_COARSENINGS)
        return UL_BAD_DATA(ctx,
                           "there are %zu ways to cut '%s' and '%s' to %zu levels, more than the "
                           "limit of %d; merge levels first, or use --reduce pinv",
                           *count, study->z.name, study->w.name, study->confounder_levels,
                           UL_MAX_COARSENINGS);
    UL_NEW(ctx, arena, *list, *count);
    for (size_t i = 0; i < *count; i++)
        (*list)[i] = (ul_nc_coarsening){cut_of(z_levels, z_runs, i / w_cuts),
                                        cut_of(w_levels, w_runs, i % w_cuts)};
    return UNLURK_OK;
}

void ul_nc_name_cut(const ul_nc_control *control, const ul_nc_cut *cut, ul_text *name) {
    ul_print(name, "%s = %s", control->name, control->levels.names[0]);
    for (size_t level = 1; level < control->levels.count; level++)
        ul_print(name, "%s%s", cut->run_of[level] == cut->run_of[level - 1] ? "+" : " | ",
                 control->levels.names[level]);
}
