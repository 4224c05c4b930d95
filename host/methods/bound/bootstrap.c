/* The bootstrap of the estimates that the worst case bounds. */
#include "host/methods/bound/worst_case.h"

/* A replicate's values: the effects and the coefficient by their numbers; and where there is no
 * coefficient, each point's two bounds. */
enum { FIRST_BOUND = UL_COEFFICIENT + 1 };

typedef struct {
    const ul_bound_target *target;
    const ul_grid *grid;
    size_t width;
} plan;

static double bias_of_bound(const plan *self, size_t k) {
    return (k % 2 ? -1.0 : 1.0) * self->grid->bounds[k / 2].bias;
}

/* Sets the listed effects at a bias. */
static unlurk_status find_effects(unlurk_context *ctx, const ul_bound_target *target,
                                  const ul_averaged *of, double bias, double *values) {
    double averages[UL_AVERAGES];
    if (!of->horizon) {
        UL_TEMPORARY(ctx, room, UL_AVERAGES * of->dataset->sample.rows, double);
        UL_TRY(ul_averages_at(ctx, of, bias, averages, room, NULL));
    }
    for (const size_t *e = target->effects.listed;
         e < target->effects.listed + target->effects.count; e++) {
        if (of->horizon)
            UL_TRY(ul_answer_at_horizon(ctx, of->horizon, ul_question_of(*e, bias), &values[*e],
                                        NULL));
        else
            values[*e] = averages[*e];
    }
    return UNLURK_OK;
}

/* `of` is needed only if there are effects. */
static unlurk_status find_values(unlurk_context *ctx, const plan *self,
                                 const ul_outcome_model *reported, const ul_averaged *of,
                                 double *values) {
    const ul_bound_target *target = self->target;
    double shifted[UL_EFFECTS] = {0.0};
    if (self->width == FIRST_BOUND)
        values[UL_COEFFICIENT] = ul_coefficient_of(reported);
    if (target->effects.count == 0)
        return UNLURK_OK;
    UL_TRY(find_effects(ctx, target, of, 0.0, values));
    for (size_t k = 0; FIRST_BOUND + k < self->width; k++) {
        UL_TRY(find_effects(ctx, target, of, bias_of_bound(self, k), shifted));
        values[FIRST_BOUND + k] = shifted[target->headline];
    }
    return UNLURK_OK;
}

static ul_dataset resampled(ul_dataset dataset, const double *weight, const double *counts) {
    dataset.sample.weight = weight;
    dataset.counts = counts;
    return dataset;
}

/* Balancing weights are taken as known, as they are in the other intervals. */
static unlurk_status refit(unlurk_context *ctx, const void *task, ul_resample drawn,
                           double *values) {
    const plan *self = task;
    const ul_bound_target *target = self->target;
    const ul_dataset *own = &target->study->datasets[drawn.dataset];
    const size_t count = !target->models ? 0 : target->reported == target->models ? 1 : 2;
    ul_dataset resamples[2];
    ul_outcome_model models[2];
    ul_averaged averaged = {0};
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, weight, own->sample.rows, double);
    for (size_t i = 0; i < own->sample.rows; i++)
        weight[i] = own->sample.weight[i] * drawn.counts[i];
    resamples[0] = resampled(*own, weight, drawn.counts);
    for (size_t k = 0; k < count; k++) {
        const ul_outcome_model *original = (k ? target->reported : target->models) + drawn.dataset;
        resamples[k] = resampled(*original->dataset, weight, drawn.counts);
        UL_TRY(ul_refit_outcome(ctx, &scratch, original, &resamples[k], &models[k]));
        if (!ul_has_effect(&models[k]))
            return UNLURK_OK;
    }
    const ul_outcome_model *reported = count ? &models[count - 1] : NULL;
    if (target->effects.count > 0)
        UL_TRY(ul_prepare_averages(ctx, &scratch, target, resamples, count ? models : NULL,
                                   reported, &averaged));
    return find_values(ctx, self, reported, &averaged, values);
}

static unlurk_status list_intervals(ul_bound_target *target, const plan *self, ul_wald *walds) {
    for (size_t which = 0; which < FIRST_BOUND; which++)
        walds[which] = which == UL_COEFFICIENT || target->effects.count > 0
                           ? ul_unbiased(target, which)
                           : UL_NO_WALD;
    for (size_t k = 0; FIRST_BOUND + k < self->width; k++)
        UL_TRY(ul_find_effect(&target->effects, target->headline, bias_of_bound(self, k),
                              &walds[FIRST_BOUND + k]));
    return UNLURK_OK;
}

unlurk_status ul_bootstrap_worst_case(ul_worst_case *found, const ul_grid *grid) {
    ul_bound_target *target = &found->target;
    ul_study *study = target->study;
    const plan self = {target, grid,
                       FIRST_BOUND + (isnan(target->coefficient.estimate) ? 2 * grid->count : 0)};
    ul_bootstrap run = {.count = ul_option_count(target->options, UL_OPT_BOOTSTRAP),
                        .width = self.width,
                        .study = study,
                        .refit = refit,
                        .task = &self};
    if (run.count == 0)
        return UNLURK_OK;
    UL_TEMPORARY(study->ctx, estimates, self.width * study->count, double);
    UL_TEMPORARY(study->ctx, own, self.width, double);
    for (size_t j = 0; j < self.width; j++)
        own[j] = NAN;
    for (size_t m = 0; m < study->count; m++) {
        UL_TRY(find_values(study->ctx, &self, target->models ? &target->reported[m] : NULL,
                           target->effects.count ? &target->effects.averaged[m] : NULL, own));
        for (size_t j = 0; j < self.width; j++)
            estimates[j * study->count + m] = own[j];
    }
    UL_TEMPORARY(study->ctx, walds, self.width, ul_wald);
    UL_TRY(list_intervals(target, &self, walds));
    run.estimates = estimates;
    run.walds = walds;
    UL_TRY(ul_run_bootstrap(study->ctx, &study->arena, target->options, &run));
    found->boot = run.summaries;
    return UNLURK_OK;
}

ul_interval ul_boot_limits(const ul_worst_case *found, const ul_grid *grid, size_t point) {
    const ul_boot_summary *own = &found->boot[UL_COEFFICIENT];
    const double bias = grid->bounds[point].bias;
    if (!isnan(found->target.coefficient.estimate))
        return (ul_interval){own->conf_low - bias, own->conf_high + bias};
    own = &found->boot[FIRST_BOUND + 2 * point];
    return (ul_interval){own[0].conf_low, own[1].conf_high};
}
