#include "host/solve/newton.h"
#include "host/solve/jacobian.h"

#include <cblas.h>

static const double LONGEST_DAMPED_STEP = 4.0, LEAST_DAMPING = 1e-4, SLOWEST_CONTRACTION = 0.5;
static const double NOISY_STEP = 1e-7;
/* Kantorovich's rate, which is asked of a step long enough to reach another root. */
static const double SURE_CONTRACTION = 0.25, LONG_STEP = 0.01;
/* The error in theta that a root may have, and the stricter ones for a rate's forecast of it. */
static const double ROOT_ERROR = 1e-10, LINEAR_FORECAST = 4e-11, QUADRATIC_FORECAST = 1e-12;
/* A step this short leaves the Jacobian good for variances, up to this many rows. Past them a
 * standard error is smaller, and so is its error. */
static const double ROWS_OF_TINY_STEP = 1e4;
/* For figures, a standard error may be off by a thousandth. The Jacobian changes by about a step's
 * length in a large sample, and by a hundred times that near the folds of a small one. */
static const double FIGURE_STEP = 1e-5, FIGURE_STEP_OF_MANY = 2e-4;
static const double TINY_STEP = 1e-8, FAST_RATE = 1e-2;
static const double LONGEST_FORECAST_STEP = 1e-5;
static const double LONGEST_STEP_TO_REUSE = 4e-3;
enum { MOST_DAMPED_STEPS = 100, MOST_CAUTIOUS_STEPS = 12 };

/* A job under way. */
typedef struct {
    ul_newton_job *job;
    const ul_system *system;
    int size;
    ul_jacobian jacobian;
    double *score, *step;
    int steps;
    double length, damping, score_norm; /* of the last step, and where it started */
    double reach;                       /* that step's length, or more if it moved a few rows far */
    double tiny_step, last_step;        /* The latter is 0 at the full tolerance. */
    bool reusing; /* The next step keeps the last Jacobian, and needs only the score. */
    bool done;
} iteration;

static void finish(iteration *self, ul_root_status status) {
    self->job->status = status;
    self->job->passes = self->steps;
    self->done = true;
}

static double free_norm(const iteration *self, const double *x) {
    double squares = 0.0;
    for (int i = 0; i < self->size; i++)
        squares += self->system->is_free[i] ? x[i] * x[i] : 0.0;
    return sqrt(squares);
}

static void move(iteration *self, double share) {
    cblas_daxpy(self->size, -share, self->step, 1, self->job->theta, 1);
}

static void accept_root(iteration *self) {
    ul_newton_job *job = self->job;
    job->sign = ul_determinant_sign(&self->jacobian);
    finish(self, job->last_step == 0.0 && ul_is_nearly_singular(&self->jacobian) ? UL_ROOT_SINGULAR
                                                                                 : UL_ROOT_OK);
    if (!job->direction)
        return;
    memset(job->direction, 0, (size_t)self->size * sizeof *job->direction);
    job->direction[ul_theta_offset(self->system->sample.columns, UL_EFFECT)] = -1.0;
    ul_solve_jacobian(&self->jacobian, true, job->direction);
}

/* The error that this step leaves is below ROOT_ERROR, by its size or by the rate of convergence.
 * Where a standard error is wanted the step itself must be tiny, since the Jacobian is from before
 * it. */
static bool has_converged(const iteration *self, double length, double reach) {
    if (self->last_step > 0.0)
        return reach <= self->last_step;
    const double rate = self->damping == 1.0 ? length / self->length : INFINITY;
    if (self->reusing)
        return !self->job->direction && length * rate <= LINEAR_FORECAST;
    if (length <= ROOT_ERROR ||
        (length <= self->tiny_step && (rate <= FAST_RATE || self->steps == 1)))
        return true;
    return !self->job->direction && length <= LONGEST_FORECAST_STEP &&
           length * rate * rate <= QUADRATIC_FORECAST;
}

static bool is_closing_in(const iteration *self, double length, double reach) {
    if (self->steps == 1)
        return reach <= self->job->longest_first_step;
    const double slowest = self->reach > LONG_STEP ? SURE_CONTRACTION : SLOWEST_CONTRACTION;
    return self->steps < MOST_CAUTIOUS_STEPS &&
           (length <= NOISY_STEP || reach <= slowest * self->reach);
}

/* After a short step the Jacobian has hardly changed, and a score costs half as much. After a very
 * short one, the next Jacobian is the one that the standard error needs anyway. */
static bool can_reuse_jacobian(const iteration *self, double length) {
    return self->last_step == 0.0 && length <= LONGEST_STEP_TO_REUSE &&
           (length * length > self->tiny_step || !self->job->direction);
}

static void step_back(iteration *self) {
    self->reusing = false;
    self->damping *= 0.5;
    move(self, -self->damping);
    if (self->damping * self->length < LEAST_DAMPING * fmin(self->length, LONGEST_DAMPED_STEP))
        finish(self, UL_ROOT_NONE);
}

static void advance(iteration *self) {
    const bool damped = self->job->manner == UL_NEWTON_DAMPED;
    const double score_norm = free_norm(self, self->score);
    const ul_root_status factored =
        self->reusing ? UL_ROOT_OK : ul_factor_jacobian(&self->jacobian);
    const bool finite = isfinite(score_norm) && factored != UL_ROOT_NONE;
    if (++self->steps > MOST_DAMPED_STEPS || (!finite && (!damped || self->steps == 1))) {
        finish(self, UL_ROOT_NONE);
        return;
    }
    if (!finite || (damped && self->length > NOISY_STEP && score_norm >= self->score_norm)) {
        step_back(self);
        return;
    }
    if (factored == UL_ROOT_SINGULAR) {
        finish(self, UL_ROOT_SINGULAR);
        return;
    }

    memcpy(self->step, self->score, (size_t)self->size * sizeof *self->step);
    ul_solve_jacobian(&self->jacobian, false, self->step);
    const double length = free_norm(self, self->step),
                 reach = self->job->minds_few_rows
                             ? fmax(length, ul_largest_local_move(self->system, self->step))
                             : length;
    if (self->steps == 1)
        self->job->first_step = reach;
    if (has_converged(self, length, reach)) {
        move(self, 1.0);
        accept_root(self);
    } else if (!isfinite(length) || (!damped && !is_closing_in(self, length, reach))) {
        finish(self, UL_ROOT_NONE);
    } else {
        self->reusing = !self->reusing && can_reuse_jacobian(self, length);
        self->length = length;
        self->reach = reach;
        self->score_norm = score_norm;
        self->damping = damped ? fmin(1.0, LONGEST_DAMPED_STEP / length) : 1.0;
        move(self, self->damping);
    }
}

static unlurk_status start(ul_engine *engine, ul_arena *arena, ul_newton_job *job,
                           iteration *self) {
    const ul_system *system = &engine->systems[job->problem.sample];
    const size_t size = ul_theta_size(&system->sample);
    const double for_rows = sqrt(fmax(1.0, (double)engine->rows / ROWS_OF_TINY_STEP));
    *self = (iteration){.job = job,
                        .system = system,
                        .size = (int)size,
                        .tiny_step = TINY_STEP * for_rows,
                        .last_step = job->last_step};
    if (job->last_step == 0.0 && job->problem.tolerance != UL_FULL_TOLERANCE)
        self->last_step = engine->is_large ? FIGURE_STEP_OF_MANY : FIGURE_STEP;
    job->problem.theta = job->theta;
    job->first_step = INFINITY;
    UL_NEW(engine->ctx, arena, self->score, 2 * size);
    self->step = self->score + size;
    return ul_new_jacobian(engine->ctx, arena, system, &self->jacobian);
}

static size_t work_of_a_step(const iteration *self) {
    const size_t size = self->jacobian.dense;
    return 4 * size * size * (size + 4 * self->system->sample.levels);
}

unlurk_status ul_newton(ul_engine *engine, ul_newton_job *jobs, size_t count) {
    unlurk_context *ctx = engine->ctx;
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, active, count, iteration);
    UL_TEMPORARY(ctx, problems, count, ul_problem);
    UL_TEMPORARY(ctx, sums, count, ul_sums);
    for (size_t i = 0; i < count; i++)
        UL_TRY(start(engine, &scratch, &jobs[i], &active[i]));

    while (count > 0) {
        for (int reusing = 0; reusing < 2; reusing++) {
            size_t asked = 0;
            for (size_t i = 0; i < count; i++) {
                problems[asked] = active[i].job->problem;
                sums[asked] =
                    (ul_sums){.score = active[i].score, .jacobian = active[i].jacobian.matrix};
                asked += active[i].reusing == reusing;
            }
            if (asked > 0)
                UL_TRY(ul_engine_sums(engine, problems, asked,
                                      reusing ? UL_WANT_SCORE : UL_WANT_JACOBIAN, sums));
        }
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(ul_threads_for(ctx, count *work_of_a_step(active))) if (count > 1)
        for (size_t i = 0; i < count; i++)
            advance(&active[i]);
        size_t left = 0;
        for (size_t i = 0; i < count; i++)
            if (!active[i].done)
                active[left++] = active[i];
        count = left;
    }
    return UNLURK_OK;
}
