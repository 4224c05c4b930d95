/* The estimates of one sample, combined over the coarsenings of its controls. */
#include "host/inference/variance.h"
#include "host/methods/negcontrol/stages.h"

#include <cblas.h>

/* One estimator's sums over coarsenings, each weighted by its precision. */
typedef struct {
    double precision, means[UL_NC_QUANTITIES];
    double *influence; /* by quantity, then row; NULL where standard errors are not needed */
    size_t failures;
} combination;

/* 0 with no influence values. */
static double std_error_of(unlurk_context *ctx, const ul_nc_study *study, const double *influence,
                           size_t quantity) {
    return influence ? sqrt(ul_variance_of(ctx, &study->survey->sampling.plan,
                                           influence + quantity * study->rows)) /
                           (double)study->rows
                     : 0.0;
}

/* Adds the effect's column, and weights all three. How often a row was drawn is not to be squared.
 */
static void complete_influence(const ul_nc_fits *fits, double *influence) {
    const ul_nc_study *study = fits->task.study;
    for (size_t i = 0; i < study->rows; i++) {
        const double weight =
            sqrt(ul_weight_at(fits->weight, i) * ul_weight_at(study->survey->weight, i));
        double *confounded = &influence[UL_NC_CONFOUNDED * study->rows + i],
               *bias = &influence[UL_NC_BIAS * study->rows + i];
        *confounded *= weight;
        *bias *= weight;
        influence[UL_NC_EFFECT * study->rows + i] = *confounded - *bias;
    }
}

static void note_findings(const ul_stack *stack, const double *shares, ul_nc_findings *findings) {
    findings->has_weights |= stack->models[UL_NC_TREATMENT].outputs > 0;
    findings->extreme_rows = ul_larger(
        findings->extreme_rows, (size_t)llround(shares[UL_NC_EXTREME] * (double)stack->rows));
    for (size_t a = 0; a < 2; a++)
        findings->sign_changes[a] |=
            shares[UL_NC_NEGATIVE + a] > 0.0 && shares[UL_NC_POSITIVE + a] > 0.0;
}

static unlurk_status add_coarsening(ul_nc_fits *fits, bool alone, combination *sums,
                                    ul_nc_findings *findings) {
    unlurk_context *ctx = fits->ctx;
    const ul_nc_study *study = fits->task.study;
    ul_stack stack;
    double means[UL_NC_FINDINGS];
    UL_TRY(ul_nc_fit_models(fits, &stack));
    stack.task = &fits->task;
    stack.work = study->pseudo_inverse ? UL_NC_BRIDGE_WORK : 0;
    stack.evaluate = ul_nc_inspect_row;
    stack.targets = UL_NC_FINDINGS;
    UL_TRY(ul_stack_means(ctx, &stack, means));
    if (means[UL_NC_UNIDENTIFIED] > 0.0)
        return ul_nc_not_identified(ctx, study);

    UL_SCRATCH(scratch);
    double *influence = NULL;
    if (sums->influence) {
        stack.evaluate = ul_nc_score_row;
        stack.targets = UL_NC_PARTS;
        UL_NEW(ctx, &scratch, influence, UL_NC_QUANTITIES * study->rows);
        UL_TRY(ul_stack_influence(ctx, &stack, means, influence));
        complete_influence(fits, influence);
    }
    const double std_error = std_error_of(ctx, study, influence, UL_NC_EFFECT),
                 precision = alone ? 1.0 : 1.0 / (std_error * std_error);
    if (!isfinite(means[UL_NC_CONFOUNDED] + means[UL_NC_BIAS] + std_error + precision))
        return UL_FAIL(
            ctx, UNLURK_ERR_NUMERIC,
            "%s has no finite estimate or standard error, since some fitted probabilities "
            "are 0 or 1; give the models fewer terms, or drop outlying rows",
            ul_negcontrol_corrector.estimators[fits->task.estimator].name);
    note_findings(&stack, means, findings);
    sums->precision += precision;
    cblas_daxpy(UL_NC_PARTS, precision, means, 1, sums->means, 1);
    sums->means[UL_NC_EFFECT] = sums->means[UL_NC_CONFOUNDED] - sums->means[UL_NC_BIAS];
    for (size_t i = 0; influence && i < UL_NC_QUANTITIES * study->rows; i++)
        sums->influence[i] += precision * influence[i];
    return UNLURK_OK;
}

static ul_effect effect_of(unlurk_context *ctx, const combination *sums, const ul_nc_study *study,
                           size_t quantity) {
    const double scale = sums->precision > 0.0 ? study->outcome_scale / sums->precision : NAN;
    return (ul_effect){scale * sums->means[quantity],
                       scale * std_error_of(ctx, study, sums->influence, quantity)};
}

static void warn_of_dropping(unlurk_context *ctx, const ul_nc_task *task) {
    UL_TEXT(name);
    ul_nc_name_cut(&task->study->z, &task->cuts.z, &name);
    ul_print(&name, " with ");
    ul_nc_name_cut(&task->study->w, &task->cuts.w, &name);
    ul_warn(ctx, "dropped the coarsening %s from %s: %s", ul_text_of(&name),
            ul_negcontrol_corrector.estimators[task->estimator].name, ctx->error);
}

unlurk_status ul_nc_estimate_all(unlurk_context *ctx, const ul_nc_plan *plan, const double *weight,
                                 bool wants_std_errors, ul_nc_findings *findings) {
    const ul_nc_study *study = plan->study;
    const size_t count = plan->chosen.count, coarsenings = plan->coarsening_count;
    UL_SCRATCH(scratch);
    combination sums[UL_NC_ESTIMATORS] = {0};
    size_t lost = 0;
    char first_error[sizeof ctx->error] = "";
    *findings = (ul_nc_findings){0};
    for (size_t e = 0; e < count && (wants_std_errors || coarsenings > 1); e++)
        UL_NEW(ctx, &scratch, sums[e].influence, UL_NC_QUANTITIES * study->rows);
    for (size_t c = 0; c < coarsenings; c++) {
        UL_SCRATCH(coefficients);
        ul_nc_fits fits = {.ctx = ctx,
                           .arena = &coefficients,
                           .weight = weight,
                           .task = {.study = study, .cuts = plan->coarsenings[c]}};
        bool failed = false;
        for (size_t e = 0; e < count; e++) {
            UL_TRY(ul_progress(ctx, "fitting", c * count + e, coarsenings * count));
            fits.task.estimator = (ul_nc_estimator)plan->chosen.places[e];
            const unlurk_status status =
                add_coarsening(&fits, coarsenings == 1, &sums[e], findings);
            if (status == UNLURK_OK)
                continue;
            if (!ul_is_failed_fit(status))
                return status;
            failed = true;
            if (++sums[e].failures < coarsenings) {
                warn_of_dropping(ctx, &fits.task);
                continue;
            }
            findings->statuses[e] = status;
            ul_warn(ctx, "%s has no estimate: %s",
                    ul_negcontrol_corrector.estimators[fits.task.estimator].name, ctx->error);
            if (lost++ == 0)
                memcpy(first_error, ctx->error, sizeof first_error);
        }
        findings->failed_coarsenings += failed;
    }
    if (lost == count)
        return UL_BAD_DATA(ctx, "%s", first_error);
    for (size_t e = 0; e < count; e++)
        for (size_t q = 0; q < UL_NC_QUANTITIES; q++)
            findings->estimates[e][q] = effect_of(ctx, &sums[e], study, q);
    return UNLURK_OK;
}
