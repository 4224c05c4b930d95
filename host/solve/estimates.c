#include "host/solve/estimates.h"
#include "host/solve/leads.h"
#include "host/solve/sketch_error.h"

/* A long list is solved in growing waves, in an order that scatters the early ones over it. So most
 * points lie among solved ones, and the edge of the roots is known before the points past it. */
enum { MOST_IN_ONE_WAVE = 24, FIRST_WAVE = 4 };

static size_t greatest_divisor(size_t a, size_t b) {
    while (b > 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static size_t scattering_stride(size_t count) {
    size_t stride = count > MOST_IN_ONE_WAVE ? (size_t)(0.382 * (double)count) : 1;
    while (greatest_divisor(stride, count) > 1)
        stride++;
    return stride;
}

ul_strength ul_scaled_strength(const ul_dataset *dataset, ul_strength c) {
    const ul_part *y = &dataset->outcome, *z = &dataset->treatment;
    return (ul_strength){c.gamma / z->scale, (c.delta + c.interaction * z->centre) / y->scale,
                         c.interaction * z->scale / y->scale};
}

ul_coordinates ul_estimate_coordinates(const ul_solver *solver, const ul_estimate *estimate) {
    return ul_coordinates_of(
        &solver->engine.systems->sample,
        &(ul_problem){.law = estimate->law,
                      .c = ul_scaled_strength(solver->study.datasets, estimate->c)});
}

static unlurk_status place_roots(ul_solver *solver, ul_arena *arena, ul_estimate *estimate,
                                 ul_root *roots) {
    estimate->roots = roots;
    estimate->patch = NULL;
    UL_NEW(solver->ctx, arena, estimate->effects, 2 * solver->study.count);
    estimate->variances = estimate->effects + solver->study.count;
    for (size_t m = 0; m < solver->study.count; m++) {
        const ul_dataset *dataset = &solver->study.datasets[m];
        const size_t size = ul_theta_size(&dataset->sample);
        roots[m].problem = (ul_problem){.sample = m,
                                        .law = estimate->law,
                                        .c = ul_scaled_strength(dataset, estimate->c),
                                        .tolerance = estimate->tolerance};
        roots[m].most_passes = estimate->most_passes;
        roots[m].allowed_stretch = estimate->allowed_stretch;
        roots[m].takes_no_lead = estimate->takes_no_lead;
        roots[m].is_for_figure = estimate->is_for_figure;
        UL_NEW(solver->ctx, arena, roots[m].theta, 2 * size);
        roots[m].direction = roots[m].theta + size;
    }
    return UNLURK_OK;
}

static void gather_roots(const ul_solver *solver, ul_estimate *estimate) {
    estimate->status = UL_ROOT_OK;
    estimate->reached = 1.0;
    estimate->passes = 0;
    estimate->given_up = estimate->is_checked = false;
    estimate->lead_gap = estimate->lead_stretch = 0.0;
    for (size_t m = solver->study.count; m-- > 0;) {
        const ul_root *root = &estimate->roots[m];
        estimate->effects[m] = ul_root_effect(solver, root);
        estimate->given_up |= root->given_up;
        estimate->lead_gap = fmax(
            estimate->lead_gap, root->lead_gap * fabs(ul_effect_unit(&solver->study.datasets[m])));
        estimate->lead_stretch = fmax(estimate->lead_stretch, root->lead_stretch);
        estimate->reached = fmin(estimate->reached, root->reached);
        estimate->passes = ul_larger(estimate->passes, root->passes);
        if (root->status != UL_ROOT_OK)
            estimate->status = root->status;
    }
}

unlurk_status ul_solve_estimates(ul_solver *solver, ul_arena *arena, ul_estimate *estimates,
                                 size_t count, const char *stage) {
    const size_t total = count * solver->study.count, stride = scattering_stride(count);
    UL_ARRAY(solver->ctx, arena, roots, total, ul_root);
    for (size_t i = 0; i < count; i++)
        UL_TRY(place_roots(solver, arena, &estimates[count - 1 - i * stride % count],
                           roots + i * solver->study.count));
    for (size_t done = 0, wave = 0; done < total; done += wave) {
        wave = stride > 1
                   ? ul_larger(FIRST_WAVE * solver->study.count, ul_round_up(done / 4, FIRST_WAVE))
                   : total;
        wave = ul_smaller(ul_smaller(wave, total - done), ul_batch_size(&solver->engine));
        if (stage)
            UL_TRY(ul_progress(solver->ctx, stage, done, total));
        UL_TRY(ul_find_led_roots(solver, roots + done, wave));
    }
    for (size_t i = 0; i < count; i++)
        gather_roots(solver, &estimates[i]);
    return UNLURK_OK;
}

unlurk_status ul_measure_variances(ul_solver *solver, ul_estimate *estimates, size_t count) {
    ul_engine *engine = &solver->engine;
    const size_t total = count * solver->study.count, batch = ul_batch_size(engine);
    UL_TEMPORARY(solver->ctx, roots, batch, const ul_root *);
    UL_TEMPORARY(solver->ctx, squares, batch, double);
    UL_TEMPORARY(solver->ctx, targets, batch, double *);
    for (size_t next = 0; next < total;) {
        size_t taken = 0;
        for (; next < total && taken < batch; next++) {
            const ul_estimate *estimate = &estimates[next / solver->study.count];
            roots[taken] = &estimate->roots[next % solver->study.count];
            targets[taken] = &estimate->variances[next % solver->study.count];
            taken += roots[taken]->status == UL_ROOT_OK;
        }
        if (taken > 0)
            UL_TRY(ul_covariances(engine, roots, taken, false, squares));
        for (size_t i = 0; i < taken; i++)
            *targets[i] = squares[i] *
                          pow(ul_effect_unit(&solver->study.datasets[roots[i]->problem.sample]), 2);
    }
    return UNLURK_OK;
}

double ul_root_effect(const ul_solver *solver, const ul_root *root) {
    const ul_dataset *dataset = &solver->study.datasets[root->problem.sample];
    return root->theta[ul_theta_offset(dataset->sample.columns, UL_EFFECT)] *
           ul_effect_unit(dataset);
}

void ul_pool_estimate(const ul_solver *solver, ul_estimate *estimate) {
    estimate->wald = UL_NO_WALD;
    if (estimate->status != UL_ROOT_OK)
        return;
    const ul_wald wald =
        solver->whole && !estimate->is_checked
            ? ul_corrected_wald(solver, estimate->law, ul_estimate_coordinates(solver, estimate),
                                estimate->effects, estimate->variances)
            : ul_pooled_wald(&solver->study, estimate->effects, estimate->variances);
    if (wald.std_error > 0.0 && isfinite(wald.std_error))
        estimate->wald = wald;
    else
        estimate->status = UL_ROOT_SINGULAR;
}

unlurk_status ul_estimate_all(ul_solver *solver, ul_arena *arena, ul_estimate *estimates,
                              size_t count, const char *stage) {
    UL_TRY(ul_solve_estimates(solver, arena, estimates, count, stage));
    UL_TRY(ul_measure_variances(solver, estimates, count));
    for (size_t i = 0; i < count; i++)
        ul_pool_estimate(solver, &estimates[i]);
    return UNLURK_OK;
}

void ul_put_estimate(unlurk_context *ctx, json_t *entry, const ul_estimate *estimate) {
    ul_put_strength(ctx, entry, estimate->c);
    ul_put_text(ctx, entry, "status", ul_root_status_name(estimate->status));
    ul_put_wald(ctx, entry, estimate->wald);
    ul_put_number(ctx, entry, "df", estimate->wald.df);
    ul_put_number(ctx, entry, "missing_information", estimate->wald.missing_information);
}
