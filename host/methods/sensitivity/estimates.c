#include "host/methods/sensitivity/estimates.h"
#include "host/solve/covariance.h"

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

static unlurk_status place_roots(ul_study *study, ul_arena *arena, ul_estimate *estimate,
                                 ul_root *roots) {
    estimate->roots = roots;
    estimate->patch = NULL;
    UL_NEW(study->ctx, arena, estimate->effects, 2 * study->count);
    estimate->variances = estimate->effects + study->count;
    for (size_t m = 0; m < study->count; m++) {
        const ul_dataset *dataset = &study->datasets[m];
        const size_t size = ul_theta_size(&dataset->system.sample);
        roots[m].problem = (ul_problem){.sample = m,
                                        .law = estimate->law,
                                        .c = ul_scaled_strength(dataset, estimate->c),
                                        .tolerance = estimate->tolerance};
        roots[m].most_passes = estimate->most_passes;
        UL_NEW(study->ctx, arena, roots[m].theta, 2 * size);
        roots[m].direction = roots[m].theta + size;
    }
    return UNLURK_OK;
}

static void gather_roots(const ul_study *study, ul_estimate *estimate) {
    estimate->status = UL_ROOT_OK;
    estimate->reached = 1.0;
    estimate->passes = 0;
    estimate->given_up = false;
    for (size_t m = study->count; m-- > 0;) {
        const ul_root *root = &estimate->roots[m];
        estimate->effects[m] = ul_root_effect(study, root);
        estimate->given_up |= root->given_up;
        estimate->reached = fmin(estimate->reached, root->reached);
        estimate->passes = ul_larger(estimate->passes, root->passes);
        if (root->status != UL_ROOT_OK)
            estimate->status = root->status;
    }
}

unlurk_status ul_solve_estimates(ul_study *study, ul_arena *arena, ul_estimate *estimates,
                                 size_t count, const char *stage) {
    const size_t total = count * study->count, stride = scattering_stride(count);
    ul_root *roots = NULL;
    UL_NEW(study->ctx, arena, roots, total);
    for (size_t i = 0; i < count; i++)
        UL_TRY(place_roots(study, arena, &estimates[count - 1 - i * stride % count],
                           roots + i * study->count));
    for (size_t done = 0, wave = 0; done < total; done += wave) {
        wave = stride > 1 ? ul_larger(FIRST_WAVE * study->count, ul_round_up(done / 4, FIRST_WAVE))
                          : total;
        wave = ul_smaller(ul_smaller(wave, total - done), ul_batch_size(&study->engine));
        if (stage)
            UL_TRY(ul_progress(study->ctx, stage, done, total));
        UL_TRY(ul_find_roots(&study->engine, roots + done, wave));
    }
    for (size_t i = 0; i < count; i++)
        gather_roots(study, &estimates[i]);
    return UNLURK_OK;
}

unlurk_status ul_measure_variances(ul_study *study, ul_estimate *estimates, size_t count) {
    ul_engine *engine = &study->engine;
    const size_t total = count * study->count, batch = ul_batch_size(engine);
    UL_SCRATCH(scratch);
    ul_problem *problems = NULL;
    const double **directions = NULL;
    double *squares = NULL, **targets = NULL;
    UL_NEW(study->ctx, &scratch, problems, batch);
    UL_NEW(study->ctx, &scratch, directions, batch);
    UL_NEW(study->ctx, &scratch, squares, batch);
    UL_NEW(study->ctx, &scratch, targets, batch);
    for (size_t next = 0; next < total;) {
        size_t taken = 0;
        for (; next < total && taken < batch; next++) {
            const ul_estimate *estimate = &estimates[next / study->count];
            const ul_root *root = &estimate->roots[next % study->count];
            problems[taken] = root->problem;
            directions[taken] = root->direction;
            targets[taken] = &estimate->variances[next % study->count];
            taken += root->status == UL_ROOT_OK;
        }
        if (taken > 0)
            UL_TRY(ul_covariances(engine, problems, taken, directions, false, squares));
        for (size_t i = 0; i < taken; i++)
            *targets[i] = squares[i] * ul_variance_unit(&study->datasets[problems[i].sample]);
    }
    return UNLURK_OK;
}

double ul_root_effect(const ul_study *study, const ul_root *root) {
    const ul_dataset *dataset = &study->datasets[root->problem.sample];
    return root->theta[ul_theta_offset(dataset->system.sample.columns, UL_EFFECT)] *
           ul_effect_unit(dataset);
}

void ul_pool_estimate(const ul_study *study, ul_estimate *estimate) {
    ul_pooling pooling = {0};
    for (size_t m = 0; estimate->status == UL_ROOT_OK && m < study->count; m++)
        ul_add_imputation(&pooling, estimate->effects[m], estimate->variances[m]);
    if (estimate->status == UL_ROOT_OK &&
        !(pooling.within > 0.0 && isfinite(pooling.within + pooling.squares)))
        estimate->status = UL_ROOT_SINGULAR;
    const ul_wald wald =
        estimate->status == UL_ROOT_OK
            ? ul_pooled_wald(&pooling, ul_residual_df(study->datasets), study->confidence)
            : UL_NO_WALD;
    estimate->estimate = wald.estimate;
    estimate->std_error = wald.std_error;
    estimate->conf_low = wald.conf_low;
    estimate->conf_high = wald.conf_high;
    estimate->p_value = wald.p_value;
    estimate->df = wald.df;
    estimate->missing_information = wald.missing_information;
}

unlurk_status ul_estimate_all(ul_study *study, ul_arena *arena, ul_estimate *estimates,
                              size_t count, const char *stage) {
    UL_TRY(ul_solve_estimates(study, arena, estimates, count, stage));
    UL_TRY(ul_measure_variances(study, estimates, count));
    for (size_t i = 0; i < count; i++)
        ul_pool_estimate(study, &estimates[i]);
    return UNLURK_OK;
}

void ul_put_estimate(unlurk_context *ctx, json_t *entry, const ul_estimate *estimate) {
    ul_put_number(ctx, entry, "c_gamma", estimate->c.gamma);
    ul_put_number(ctx, entry, "c_delta", estimate->c.delta);
    ul_put_number(ctx, entry, "c_interaction", estimate->c.interaction);
    ul_put_text(ctx, entry, "status", ul_root_status_name(estimate->status));
    ul_put_wald(ctx, entry, ul_wald_at(estimate));
    ul_put_number(ctx, entry, "df", estimate->df);
    ul_put_number(ctx, entry, "missing_information", estimate->missing_information);
}
