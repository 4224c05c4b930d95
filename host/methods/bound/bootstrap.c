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

static unlurk_status find_values(unlurk_context *ctx, const plan *self, const ul_dataset *dataset,
                                 const ul_outcome_model *model, double *values) {
    const ul_bound_target *target = self->target;
    double shifted[UL_EFFECTS];
    if (self->width == FIRST_BOUND)
        values[UL_COEFFICIENT] = ul_coefficient_of(model);
    if (target->effects.count == 0)
        return UNLURK_OK;
    UL_TEMPORARY(ctx, room, UL_EFFECTS * dataset->sample.rows, double);
    UL_TRY(ul_averages_at(ctx, dataset, model, 0.0, values, room, NULL));
    for (size_t e = UL_LOG_RATIO; target->rule.is_difference && e < UL_EFFECTS; e += UL_SCALES)
        values[e] = NAN;
    for (size_t k = 0; FIRST_BOUND + k < self->width; k++) {
        UL_TRY(ul_averages_at(ctx, dataset, model, bias_of_bound(self, k), shifted, room, NULL));
        values[FIRST_BOUND + k] = shifted[target->headline];
    }
    return UNLURK_OK;
}

static unlurk_status refit(unlurk_context *ctx, const void *task, ul_resample drawn,
                           double *values) {
    const plan *self = task;
    const ul_bound_target *target = self->target;
    ul_dataset resample = target->study->datasets[drawn.dataset];
    ul_outcome_model model;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, weight, resample.sample.rows, double);
    for (size_t i = 0; i < resample.sample.rows; i++)
        weight[i] = resample.sample.weight[i] * drawn.counts[i];
    resample.sample.weight = weight;
    resample.counts = drawn.counts;
    if (!target->models)
        return find_values(ctx, self, &resample, NULL, values);
    UL_TRY(ul_refit_outcome(ctx, &scratch, &target->models[drawn.dataset], &resample, &model));
    return ul_has_effect(&model) ? find_values(ctx, self, &resample, &model, values) : UNLURK_OK;
}

static unlurk_status list_intervals(ul_bound_target *target, const plan *self, ul_wald *walds) {
    for (size_t which = 0; which < FIRST_BOUND; which++)
        walds[which] = which == UL_COEFFICIENT || target->effects.count > 0
                           ? ul_unbiased(target, which)
                           : UL_NO_WALD;
    for (size_t k = 0; FIRST_BOUND + k < self->width; k++) {
        ul_effects_at shifted;
        UL_TRY(ul_find_effects(&target->effects, bias_of_bound(self, k), &shifted));
        walds[FIRST_BOUND + k] = shifted.effects[target->headline];
    }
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
        UL_TRY(find_values(study->ctx, &self, &study->datasets[m],
                           target->models ? &target->models[m] : NULL, own));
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
