/* The six estimators, and the choice of penalty. */
#include "host/inference/variance.h"
#include "host/methods/mnar/stages.h"
#include "host/platform/absolute_sum.h"

static double mean_of(const double *values, const double *weight, size_t rows) {
    double total = 0.0, sum = 0.0;
    for (size_t i = 0; i < rows; i++) {
        total += ul_weight_at(weight, i);
        sum += ul_weight_at(weight, i) * values[i];
    }
    return sum / total;
}

/* The mean of scores, which become their influence values. */
static ul_effect effect_of(unlurk_context *ctx, double *scores, const double *counts, size_t rows) {
    const ul_variance_plan plan = ul_independent_rows(rows, counts);
    const double mean = mean_of(scores, counts, rows),
                 total = counts ? ul_absolute_sum(counts, rows) : (double)rows;
    for (size_t i = 0; i < rows; i++)
        scores[i] = (scores[i] - mean) / total;
    return (ul_effect){mean, sqrt(ul_variance_of(ctx, &plan, scores))};
}

unlurk_status ul_mnar_estimate(unlurk_context *ctx, const ul_mnar_fit *fit,
                               ul_effect effects[UL_MNAR_ESTIMATORS]) {
    const ul_mnar_study *study = fit->study;
    const size_t complete = ul_mnar_complete(study), untreated = study->complete[0];
    UL_TEMPORARY(ctx, values, study->rows, double);
    effects[UL_MNAR_DML] = (ul_effect){NAN, NAN};
    effects[UL_MNAR_MREG] = (ul_effect){mean_of(fit->imputed, fit->weight, study->rows), NAN};

    for (size_t i = 0; i < study->rows; i++)
        values[i] = ul_mnar_score(fit, i);
    effects[UL_MNAR_AIJPW] = effect_of(ctx, values, fit->weight, study->rows);

    for (size_t i = 0; i < complete; i++)
        values[i] = fit->weight[i] * ul_mnar_standing(fit->odds, i);
    effects[UL_MNAR_NONPARA] = (ul_effect){mean_of(fit->effect, values, complete), NAN};

    for (size_t i = 0; i < complete; i++)
        values[i] = fit->weight[i] * fit->alpha[i];
    effects[UL_MNAR_IJPW] =
        (ul_effect){mean_of(study->y + untreated, values + untreated, study->complete[1]) -
                        mean_of(study->y, values, untreated),
                    NAN};

    UL_TRY(ul_mnar_weigh(ctx, fit, NULL, values));
    for (size_t i = 0; i < complete; i++)
        values[i] = fit->effect[i] + ul_mnar_weighted_residual(fit, values, i);
    effects[UL_MNAR_COMPLETE_CASE] = effect_of(ctx, values, fit->weight, complete);
    return UNLURK_OK;
}

static void mark_fold(const ul_mnar_study *study, size_t fold, size_t folds, bool inside,
                      double *weight) {
    for (size_t i = 0; i < study->rows; i++)
        weight[i] = (study->place[i] % folds == fold) == inside;
}

unlurk_status ul_mnar_cross_fit(unlurk_context *ctx, const ul_mnar_study *study, double penalty,
                                size_t folds, ul_effect *effect) {
    UL_TEMPORARY(ctx, weight, study->rows, double);
    UL_TEMPORARY(ctx, scores, study->rows, double);
    for (size_t fold = 0; fold < folds; fold++) {
        UL_SCRATCH(own);
        ul_mnar_fit fit = {.study = study, .weight = weight, .penalty = penalty};
        UL_TRY(ul_progress(ctx, "cross-fitting", fold, folds));
        mark_fold(study, fold, folds, false, weight);
        UL_TRY(ul_mnar_learn(ctx, &own, &fit));
        for (size_t i = 0; i < study->rows; i++)
            if (weight[i] == 0.0)
                scores[i] = ul_mnar_score(&fit, i);
    }
    *effect = effect_of(ctx, scores, NULL, study->rows);
    return UNLURK_OK;
}

unlurk_status ul_mnar_cross_validate(unlurk_context *ctx, const ul_mnar_study *study, size_t folds,
                                     double *penalty) {
    static const double PENALTIES[] = {1.0, 0.1, 0.01, 0.001, 0.0001};
    double losses[UL_COUNT(PENALTIES)] = {0.0};
    UL_TEMPORARY(ctx, weight, study->rows, double);
    for (size_t fold = 0; fold < folds; fold++) {
        UL_SCRATCH(own);
        ul_mnar_fit fit = {.study = study, .weight = weight};
        UL_TRY(ul_progress(ctx, "choosing the penalty", fold, folds));
        mark_fold(study, fold, folds, false, weight);
        UL_TRY(ul_mnar_prepare(ctx, &own, &fit));
        mark_fold(study, fold, folds, true, weight);
        for (size_t arm = 0; arm < 2; arm++) {
            ul_mnar_moments held_out;
            UL_TRY(ul_mnar_moments_of(ctx, &own, study, arm, weight, &held_out));
            for (size_t k = 0; k < UL_COUNT(PENALTIES); k++) {
                fit.penalty = PENALTIES[k];
                UL_TRY(ul_mnar_add_series_loss(ctx, &fit, arm, &held_out, &losses[k]));
            }
        }
    }
    size_t best = 0;
    for (size_t k = 1; k < UL_COUNT(PENALTIES); k++)
        best = losses[k] < losses[best] ? k : best;
    *penalty = PENALTIES[best];
    return UNLURK_OK;
}
