/* The designs of Zhang and Tchetgen Tchetgen's simulations, one that attains the worst case, and
 * their Monte Carlo study. */
#include "host/methods/simulate/designs.h"
#include "host/methods/simulate/lower_limits.h"
#include "host/methods/simulate/summary.h"
#include "host/solve/estimates.h"
#include "host/study/preparing.h"

#include <gsl/gsl_statistics_double.h>

enum { X1, X2, Z, Y };
enum { MOST_SAMPLES_AT_ONCE = 512 };

/* The middle one of three uniforms is Beta(2, 2). */
static double beta_two_two(ul_generator *random) {
    double three[3];
    for (int i = 0; i < 3; i++)
        three[i] = ul_uniform(random);
    return gsl_stats_median(three, 1, 3);
}

/* Draws all but y. U is `u`, plus x1 if it is `dependent`. Returns U's term in both indexes. */
static double draw_treatment(const ul_simulation *design, ul_generator *random, double u,
                             bool dependent, double *row) {
    row[X1] = ul_uniform(random);
    row[X2] = ul_uniform(random);
    const double hidden = design->parameter * (u + (dependent ? row[X1] : 0.0));
    row[Z] = ul_bernoulli(random, ul_expit(3.0 * row[X1] - 3.0 * row[X2] + hidden));
    return hidden;
}

static int draw_binary(const ul_simulation *design, ul_generator *random, double u, bool dependent,
                       double *row) {
    const double hidden = draw_treatment(design, random, u, dependent, row);
    row[Y] = ul_bernoulli(
        random, ul_expit(4.0 * row[X1] - 4.0 * row[X2] + design->truth * row[Z] + hidden));
    return 0;
}

static int binary_u(const ul_simulation *design, ul_generator *random, double *row) {
    return draw_binary(design, random, ul_bernoulli(random, 0.2), false, row);
}

static int beta_u(const ul_simulation *design, ul_generator *random, double *row) {
    return draw_binary(design, random, beta_two_two(random), false, row);
}

static int dependent_beta(const ul_simulation *design, ul_generator *random, double *row) {
    return draw_binary(design, random, beta_two_two(random), true, row);
}

static int dependent_normal(const ul_simulation *design, ul_generator *random, double *row) {
    return draw_binary(design, random, 0.1 * ul_normal(random), true, row);
}

static int gaussian_y(const ul_simulation *design, ul_generator *random, double *row) {
    const double hidden = draw_treatment(design, random, ul_bernoulli(random, 0.2), false, row);
    row[Y] = row[X1] + row[X2] + design->truth * row[Z] + hidden + ul_normal(random);
    return 0;
}

static double softplus_rise(double index, double c) {
    return log1p(exp(index + c)) - log1p(exp(index));
}

/* U depends on x in just the way that attains the worst case, and keeps the ordinary logistic model
 * exactly right. */
static int worst_u(const ul_simulation *design, ul_generator *random, double *row) {
    const double c = design->parameter;
    row[X1] = ul_uniform(random);
    row[X2] = ul_uniform(random);
    const double e_y = -1.5 + 4.0 * (row[X1] - row[X2]), e_z = -1.5 + 3.0 * (row[X1] - row[X2]);
    const double u =
        ul_bernoulli(random, ul_expit(-c + softplus_rise(e_y, c) + softplus_rise(e_z, c)));
    row[Z] = ul_bernoulli(random, ul_expit(e_z + c * u));
    row[Y] = ul_bernoulli(random, ul_expit(e_y + c * u));
    return 0;
}

static unlurk_status begin_solver(unlurk_context *ctx, const ul_simulation *design,
                                  const unlurk_options *options, ul_solver *solver) {
    ul_study *study = &solver->study;
    solver->ctx = ctx;
    *study = (ul_study){
        .ctx = ctx, .options = options, .confidence = ul_option_number(options, UL_OPT_LEVEL)};
    ul_model_spec *spec = &study->spec;
    *spec = (ul_model_spec){
        .options = options,
        .outcome = {.column = "y"},
        .treatment = {.column = "z"},
        .intercept = design->draw_row == worst_u,
        .families = {design->draw_row == gaussian_y ? UL_GAUSSIAN : UL_LOGIT, UL_LOGIT}};
    ul_terms all = {0};
    UL_TRY(ul_parse_terms(ctx, &study->arena, "covariates", design->columns[0], &all));
    UL_TRY(ul_want_terms(ctx, &study->arena, &spec->wanted, &all));
    spec->covariates = (ul_terms){all.terms, Z};
    return ul_read_law(ctx, &study->arena, options, &solver->law);
}

/* A sample that is unusable, say with a constant outcome, is left out and counts as failed. */
static unlurk_status add_replicates(ul_study *study, const ul_simulation *design, size_t first,
                                    size_t count) {
    UL_NEW(study->ctx, &study->arena, study->datasets, count);
    for (size_t r = first; r < first + count; r++) {
        UL_SCRATCH(scratch);
        ul_table tables[UL_MAX_DESIGN_TABLES];
        UL_TRY(ul_draw_sample(study->ctx, &scratch, design, study->options, r, tables));
        const unlurk_status status = ul_dataset_of(study->ctx, &study->arena, &study->spec, tables,
                                                   &study->datasets[study->count]);
        if (status != UNLURK_ERR_DATA)
            UL_TRY(status);
        study->count += status == UNLURK_OK;
    }
    return UNLURK_OK;
}

/* What the replicates were fitted with. It has no back end if none was usable. */
typedef struct {
    const char *backend;
    double alpha;
} fitting;

typedef struct {
    unlurk_context *ctx;
    const ul_simulation *design;
    const unlurk_options *options;
    size_t count;
    fitting *used;
} simulation;

/* The columns that the replicates leave. */
enum { ESTIMATE, STD_ERROR, FIRST_LIMIT };

/* The replicates are the datasets of one study, so they are solved as a batch, each from its own
 * ordinary fit. */
static unlurk_status fit_replicates(const void *task, size_t first, size_t *count, double *values) {
    const simulation *self = task;
    const ul_simulation *design = self->design;
    UL_SOLVER(solver);
    ul_study *study = &solver.study;
    UL_TRY(begin_solver(self->ctx, design, self->options, &solver));
    UL_TRY(add_replicates(study, design, first, *count));
    if (study->count == 0)
        return UNLURK_OK;
    UL_TRY(ul_start_solver(&solver, (ul_plan){.points = self->count / study->count}));
    ul_estimate estimate = {.law = &solver.law, .c = {design->parameter, design->parameter, 0.0}};
    UL_TRY(ul_solve_estimates(&solver, &study->arena, &estimate, 1, NULL));
    UL_TRY(ul_measure_variances(&solver, &estimate, 1));
    for (size_t r = 0; r < study->count; r++) {
        if (estimate.roots[r].status != UL_ROOT_OK || !isfinite(estimate.variances[r]))
            continue;
        values[ESTIMATE * self->count + r] = estimate.effects[r];
        values[STD_ERROR * self->count + r] = sqrt(estimate.variances[r]);
    }
    *self->used = (fitting){solver.engine.backend->name, solver.law.alpha};
    return design->draw_row == worst_u
               ? ul_find_lower_limits(study, estimate.c, values + FIRST_LIMIT * self->count,
                                      self->count)
               : UNLURK_OK;
}

unlurk_status ul_study_sensitivity(unlurk_context *ctx, const ul_simulation *design,
                                   const unlurk_options *options, json_t *result) {
    const size_t count = ul_option_count(options, UL_OPT_REPLICATES),
                 samples =
                     ctx->thresholds.batch_rows / (4 * ul_option_count(options, UL_OPT_N) + 1);
    UL_SCRATCH(scratch);
    fitting used = {0};
    double *values = NULL;
    const ul_replicates replicates = {.stage = "replicates",
                                      .count = count,
                                      .width = FIRST_LIMIT + UL_LOWER_LIMITS,
                                      .task = &(simulation){ctx, design, options, count, &used},
                                      .run_batch = fit_replicates,
                                      .batch = ul_smaller(samples + 1, MOST_SAMPLES_AT_ONCE)};
    UL_TRY(ul_run_replicates(ctx, &scratch, replicates, &values));
    json_array_clear(ctx->warnings);
    json_array_clear(ctx->notes);

    const ul_summary summary =
        ul_summarise(values + ESTIMATE * count, values + STD_ERROR * count, count, design->truth,
                     ul_option_number(options, UL_OPT_LEVEL));
    ul_law law;
    UL_TRY(ul_read_law(ctx, &scratch, options, &law));
    law.alpha = used.alpha;
    ul_put_simulation(ctx, result, design->name, design->truth, options);
    if (used.backend) {
        ul_put_text(ctx, result, "backend", used.backend);
        ul_put_law(ctx, result, &law);
    }
    ul_put_number(ctx, result, "c_gamma", design->parameter);
    ul_put_number(ctx, result, "c_delta", design->parameter);
    ul_put_summary(ctx, result, &summary);
    if (design->draw_row == worst_u)
        ul_put_lower_limits(ctx, result, values + FIRST_LIMIT * count, count, design->truth);
    return UNLURK_OK;
}

const ul_simulation ul_sensitivity_designs[] = {
    {"binary-u", {"x1,x2,z,y"}, binary_u, 2.0, 4.0, NULL, NULL},
    {"beta-u", {"x1,x2,z,y"}, beta_u, 2.0, 2.0, NULL, NULL},
    {"dependent-beta", {"x1,x2,z,y"}, dependent_beta, 2.0, 2.0, NULL, NULL},
    {"dependent-normal", {"x1,x2,z,y"}, dependent_normal, 2.0, 2.0, NULL, NULL},
    {"gaussian-y", {"x1,x2,z,y"}, gaussian_y, 2.0, 4.0, NULL, NULL},
    {"worst-u", {"x1,x2,z,y"}, worst_u, 0.0, 3.0, NULL, NULL},
    {0},
};
