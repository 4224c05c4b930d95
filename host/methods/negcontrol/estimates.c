#include "host/methods/negcontrol/estimates.h"
#include "host/inference/replicates.h"
#include "host/methods/negcontrol/fits.h"
#include "host/methods/negcontrol/inverses.h"
#include "host/methods/negcontrol/scores.h"

#include <cblas.h>

/* One estimator's sums over coarsenings, each weighted by its precision. */
typedef struct {
    double precision, means[UL_NC_PARTS];
    double *influence; /* by part, then row; NULL where standard errors are not needed */
    size_t failures;
} combination;

/* Of `confounded` times that part plus `bias` times the other. */
static double std_error_of(const double *influence, const double *weight, size_t rows,
                           double confounded, double bias) {
    double squares = 0.0;
    for (size_t i = 0; influence && i < rows; i++) {
        const double own = confounded * influence[i] + bias * influence[rows + i];
        squares += ul_weight_at(weight, i) * own * own;
    }
    return sqrt(squares) / (double)rows;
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
        UL_NEW(ctx, &scratch, influence, UL_NC_PARTS * study->rows);
        UL_TRY(ul_stack_influence(ctx, &stack, means, influence));
    }
    const double std_error = std_error_of(influence, fits->weight, study->rows, 1.0, -1.0),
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
    for (size_t i = 0; influence && i < UL_NC_PARTS * study->rows; i++)
        sums->influence[i] += precision * influence[i];
    return UNLURK_OK;
}

static ul_effect effect_of(const combination *sums, const ul_nc_study *study, const double *weight,
                           double confounded, double bias) {
    const double scale = sums->precision > 0.0 ? study->outcome_scale / sums->precision : NAN;
    return (ul_effect){
        scale * (confounded * sums->means[UL_NC_CONFOUNDED] + bias * sums->means[UL_NC_BIAS]),
        scale * std_error_of(sums->influence, weight, study->rows, confounded, bias)};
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
                                 ul_nc_findings *findings) {
    const ul_nc_study *study = plan->study;
    const size_t count = plan->chosen.count, coarsenings = plan->coarsening_count;
    UL_SCRATCH(scratch);
    combination sums[UL_NC_ESTIMATORS] = {0};
    *findings = (ul_nc_findings){0};
    for (size_t e = 0; e < count && (!weight || coarsenings > 1); e++)
        UL_NEW(ctx, &scratch, sums[e].influence, UL_NC_PARTS * study->rows);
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
            if (!ul_is_failed_fit(status) || (++sums[e].failures == coarsenings && !weight))
                return status;
            warn_of_dropping(ctx, &fits.task);
            failed = true;
        }
        findings->failed_coarsenings += failed;
    }
    for (size_t e = 0; e < count; e++)
        findings->estimates[e] = (ul_nc_estimate){effect_of(&sums[e], study, weight, 1.0, -1.0),
                                                  effect_of(&sums[e], study, weight, 1.0, 0.0),
                                                  effect_of(&sums[e], study, weight, 0.0, 1.0)};
    return UNLURK_OK;
}
