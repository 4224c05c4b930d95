/* Successes out of trials, whose rows may differ by more than chance. Taking such trials for
 * independent people rejects a true null over half of the time. */
#include "host/study/diagnostics.h"
#include "host/study/frequencies.h"
#include "host/study/preparing.h"
#include "host/study/steps.h"

#include <gsl/gsl_cdf.h>

enum { FEWEST_ROWS = 20 };
static const double SIGNIFICANT = 0.05;

/* Of a logit fit whose clusters are the table's rows. Rows held certain count for nothing. */
static void find_pearson(const ul_outcome_model *model, double *pearson, double *df) {
    const ul_sample *sample = &model->dataset->sample;
    *pearson = *df = 0.0;
    for (size_t j = 0; j < ul_glm_size(&model->glm); j++)
        *df -= ul_is_solved_for(&model->fit.information, j);
    for (size_t unit = 0; unit < sample->units; unit++) {
        double excess = 0.0, variance = 0.0;
        for (size_t i = sample->unit_start[unit]; i < sample->unit_start[unit + 1]; i++) {
            const double chance = 1.0 / (1.0 + exp(-model->fit.index[i])),
                         people = sample->separated_y && sample->separated_y[i] != 0.0
                                      ? 0.0
                                      : model->dataset->frequency[i];
            excess += people * (sample->y[i] - chance);
            variance += people * chance * (1.0 - chance);
        }
        *pearson += variance > 0.0 ? excess * excess / variance : 0.0;
        *df += variance > 0.0;
    }
}

unlurk_status ul_cluster_if_overdispersed(unlurk_context *ctx, ul_arena *arena, ul_model_spec *spec,
                                          const ul_table *table) {
    if (!ul_column_named(table, UL_ROW_COLUMN))
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    ul_dataset dataset;
    ul_outcome_model model;
    double pearson = 0.0, df = 0.0;
    UL_TRY(ul_want_column(ctx, arena, &spec->wanted, UL_ROW_COLUMN, true));
    ul_model_spec by_row = *spec;
    by_row.cluster = UL_ROW_COLUMN;
    by_row.families[0] = UL_LOGIT;
    by_row.is_summarised = false;
    /* What is wrong with the data is said when the study itself is made. */
    const unlurk_status status =
        UL_QUIETLY(ctx, ul_dataset_of(ctx, &scratch, &by_row, table, &dataset));
    if (status != UNLURK_OK)
        return status == UNLURK_ERR_DATA ? UNLURK_OK : status;
    UL_TRY(ul_fit_outcome(ctx, &scratch, &dataset, UL_LOGIT, &model));
    find_pearson(&model, &pearson, &df);
    if (model.fit.state != UL_FIT_CONVERGED || df < 1.0 || pearson <= UL_MOST_DISPERSION * df ||
        gsl_cdf_chisq_Q(pearson, df) >= SIGNIFICANT)
        return UNLURK_OK;
    const bool has_enough = dataset.clusters[0] >= FEWEST_ROWS;
    spec->cluster = has_enough ? UL_ROW_COLUMN : spec->cluster;
    UL_TEXT(result);
    if (has_enough)
        ul_print(&result, "so each row is taken for a cluster");
    else
        ul_print(&result,
                 "so the standard error is about %.2g times too small, and the rows are too few to "
                 "be taken for clusters",
                 sqrt(pearson / df));
    ul_warn(ctx,
            "the rows' shares of successes are overdispersed (Pearson dispersion %.3g), %s; if "
            "that comes of a missed covariate, add it",
            pearson / df, ul_text_of(&result));
    return UNLURK_OK;
}
