/* fit --check: the same fit on the reference back end. */
#include "host/methods/working_law/uncertainty.h"

static const double BINARY_AGREEMENT = 1e-9, QUADRATURE_AGREEMENT = 1e-7;

/* As many rows as the reference back end solves in some seconds. */
static size_t affordable_rows(const ul_solver *solver) {
    const ul_sample *sample = &solver->study.datasets->sample;
    const double m = (double)solver->law.points;
    const double cells = (ul_is_binary(sample->outcome) ? 2.0 : 50.0) *
                         (ul_is_binary(sample->treatment) ? 2.0 : 50.0);
    const double rows =
        6e7 / (cells * m * (m + 20.0) + 100.0 * m * m) / (double)solver->study.count;
    return ul_larger((size_t)fmin(rows, (double)solver->ctx->thresholds.checked_rows),
                     20 * sample->columns + 100);
}

static unlurk_status refit(const ul_solver *solver, const char *backend, size_t rows,
                           ul_estimate *estimate) {
    UL_SOLVER(copy);
    UL_TRY(ul_copy_solver(solver, rows, backend, &copy));
    return ul_estimate_all(&copy, &copy.study.arena, estimate, 1, "checking");
}

unlurk_status ul_check_fit(const ul_solver *solver, const ul_estimate *fit, ul_fit_check *found) {
    unlurk_context *ctx = solver->ctx;
    const ul_sample *sample = &solver->study.datasets->sample;
    const size_t rows =
        sample->rows <= 2 * affordable_rows(solver) ? sample->rows : affordable_rows(solver);
    ul_estimate own = *fit, reference = *fit;
    if (rows < sample->rows)
        UL_TRY(refit(solver, solver->engine.backend->name, rows, &own));
    UL_TRY(refit(solver, "reference", rows, &reference));

    const double estimate_gap = own.wald.estimate - reference.wald.estimate,
                 error_gap = own.wald.std_error - reference.wald.std_error;
    const double tolerance =
        ul_are_binary(sample->outcome, sample->treatment) ? BINARY_AGREEMENT : QUADRATURE_AGREEMENT;
    const double unit = fmax(1.0, ul_effect_unit(solver->study.datasets));
    const bool agrees =
        fabs(estimate_gap) <= tolerance * fmax(unit, fabs(reference.wald.estimate)) &&
        fabs(error_gap) <= tolerance * fmax(unit, reference.wald.std_error);
    *found = (ul_fit_check){rows, own, reference, agrees};
    const bool neither = own.status != UL_ROOT_OK && reference.status != UL_ROOT_OK;

    if (neither && fit->status == UL_ROOT_OK)
        ul_warn(ctx,
                "nothing was checked: neither back end has a root on the subsample of %zu rows; "
                "--backend reference checks them all",
                rows);
    else if (!neither && !agrees)
        ul_warn(ctx,
                "the %s and reference back ends disagree by more than %g; do not rely on this fit",
                solver->engine.backend->name, tolerance);
    return UNLURK_OK;
}

void ul_put_fit_check(unlurk_context *ctx, json_t *result, const ul_fit_check *found) {
    const ul_estimate *own = &found->own, *reference = &found->reference;
    const bool neither = own->status != UL_ROOT_OK && reference->status != UL_ROOT_OK;
    json_t *check = ul_put(ctx, result, "check", json_object());
    ul_put_count(ctx, check, "n", found->rows);
    ul_put_text(ctx, check, "status", ul_root_status_name(reference->status));
    ul_put_number(ctx, check, "estimate", reference->wald.estimate);
    ul_put_number(ctx, check, "std_error", reference->wald.std_error);
    ul_put_number(ctx, check, "estimate_difference", own->wald.estimate - reference->wald.estimate);
    ul_put_number(ctx, check, "std_error_difference",
                  own->wald.std_error - reference->wald.std_error);
    ul_put(ctx, check, "agrees", neither ? json_null() : json_boolean(found->agrees));
}
