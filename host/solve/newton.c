#include "host/solve/newton.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const double LONGEST_DAMPED_STEP = 4.0, LEAST_DAMPING = 1e-4, SLOWEST_CONTRACTION = 0.5;
static const double ROUGH_STEP = 1e-3, COARSE_STEP = 2e-4, NOISY_STEP = 1e-7,
                    LEAST_RECIPROCAL_CONDITION = 1e-13;
/* The error in theta that a root may have, and the stricter ones for a rate's forecast of it. */
static const double ROOT_ERROR = 1e-10, LINEAR_FORECAST = 4e-11, QUADRATIC_FORECAST = 1e-12;
/* A step this short leaves the Jacobian good for variances, up to this many rows. Past them a
 * standard error is smaller, and so is its error. */
static const double ROWS_OF_TINY_STEP = 1e4;
static const double HASTY_FACTOR = 200.0; /* which leaves a standard error right to 1e-7 */
static const double TINY_STEP = 1e-8, FAST_RATE = 1e-2;
static const double LONGEST_FORECAST_STEP = 1e-5;
/* The steps between which the next one keeps the Jacobian. */
static const double LONGEST_STEP_TO_REUSE = 4e-3, SHORTEST_STEP_TO_REUSE = 1e-4;
enum { MOST_DAMPED_STEPS = 100, MOST_CAUTIOUS_STEPS = 12 };

/* A job under way. Its vectors and its Jacobian hold the free coefficients only. */
typedef struct {
    ul_newton_job *job;
    size_t size;
    lapack_int free_count;
    size_t *free_at; /* their places in theta */
    ul_sums sums;
    double *step, *work;
    lapack_int *pivots;
    int steps;
    double length, damping, score_norm; /* of the last step, and where it started */
    double jacobian_norm, tiny_step;
    bool reusing; /* The next step keeps the last Jacobian, and needs only the score. */
    bool done;
} iteration;

static void finish(iteration *self, ul_root_status status) {
    self->job->status = status;
    self->job->passes = self->steps;
    self->done = true;
}

static void keep_free(iteration *self) {
    const size_t count = (size_t)self->free_count;
    for (size_t j = 0; count < self->size && j < count; j++) {
        self->sums.score[j] = self->sums.score[self->free_at[j]];
        for (size_t i = 0; !self->reusing && i < count; i++)
            self->sums.jacobian[j * count + i] =
                self->sums.jacobian[self->free_at[j] * self->size + self->free_at[i]];
    }
}

static double norm(const double *x, lapack_int count) {
    return sqrt(cblas_ddot(count, x, 1, x, 1));
}

static void move(iteration *self, double share) {
    for (lapack_int i = 0; i < self->free_count; i++)
        self->job->theta[self->free_at[i]] -= share * self->step[i];
}

static int determinant_sign(const iteration *self) {
    int sign = 1;
    for (lapack_int i = 0; i < self->free_count; i++)
        if ((self->pivots[i] != i + 1) !=
            (self->sums.jacobian[(size_t)i * (size_t)(self->free_count + 1)] < 0.0))
            sign = -sign;
    return sign;
}

static void solve(const iteration *self, char transposed, double *x) {
    const lapack_int n = self->free_count;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, transposed, n, 1, self->sums.jacobian, n, self->pivots, x,
                        n);
}

static void accept_root(iteration *self, const ul_sample *sample) {
    ul_newton_job *job = self->job;
    const lapack_int n = self->free_count;
    double reciprocal_condition = 1.0;
    if (!job->rough)
        LAPACKE_dgecon_work(LAPACK_COL_MAJOR, '1', n, self->sums.jacobian, n, self->jacobian_norm,
                            &reciprocal_condition, self->work, self->pivots + n);
    job->sign = determinant_sign(self);
    finish(self,
           reciprocal_condition >= LEAST_RECIPROCAL_CONDITION ? UL_ROOT_OK : UL_ROOT_SINGULAR);
    if (!job->direction)
        return;
    for (lapack_int i = 0; i < n; i++)
        self->work[i] =
            self->free_at[i] == ul_theta_offset(sample->columns, UL_EFFECT) ? -1.0 : 0.0;
    solve(self, 'T', self->work);
    memset(job->direction, 0, self->size * sizeof *job->direction);
    for (lapack_int i = 0; i < n; i++)
        job->direction[self->free_at[i]] = self->work[i];
}

/* The error that this step leaves is below ROOT_ERROR, by its size or by the rate of convergence.
 * Where a standard error is wanted the step itself must be tiny, since the Jacobian is from before
 * it. */
static bool has_converged(const iteration *self, double length) {
    if (self->job->rough || self->job->problem.coarse)
        return length <= (self->job->rough ? ROUGH_STEP : COARSE_STEP);
    const double rate = self->damping == 1.0 ? length / self->length : INFINITY;
    if (self->reusing)
        return !self->job->direction && length * rate <= LINEAR_FORECAST;
    if (length <= ROOT_ERROR ||
        (length <= self->tiny_step && (rate <= FAST_RATE || self->steps == 1)))
        return true;
    return !self->job->direction && length <= LONGEST_FORECAST_STEP &&
           length * rate * rate <= QUADRATIC_FORECAST;
}

static bool is_closing_in(const iteration *self, double length) {
    if (self->steps == 1)
        return length <= self->job->longest_first_step;
    return self->steps < MOST_CAUTIOUS_STEPS &&
           (length <= NOISY_STEP || length <= SLOWEST_CONTRACTION * self->length);
}

/* After a short step the Jacobian has hardly changed, and a score costs half as much. After a very
 * short one, the next Jacobian is the one that the standard error needs anyway. */
static bool can_reuse_jacobian(const ul_newton_job *job, double length) {
    return !job->rough && !job->problem.coarse && length <= LONGEST_STEP_TO_REUSE &&
           (length > SHORTEST_STEP_TO_REUSE || !job->direction);
}

static void step_back(iteration *self) {
    self->reusing = false;
    self->damping *= 0.5;
    move(self, -self->damping);
    if (self->damping * self->length < LEAST_DAMPING * fmin(self->length, LONGEST_DAMPED_STEP))
        finish(self, UL_ROOT_NONE);
}

static void advance(iteration *self, const ul_sample *sample) {
    const lapack_int n = self->free_count;
    const bool damped = self->job->manner == UL_NEWTON_DAMPED;
    keep_free(self);
    const double score_norm = norm(self->sums.score, n);
    if (!self->reusing)
        self->jacobian_norm =
            LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, self->sums.jacobian, n, NULL);
    const bool finite = isfinite(score_norm + self->jacobian_norm);
    if (++self->steps > MOST_DAMPED_STEPS || (!finite && (!damped || self->steps == 1))) {
        finish(self, UL_ROOT_NONE);
        return;
    }
    if (!finite || (damped && self->length > NOISY_STEP && score_norm >= self->score_norm)) {
        step_back(self);
        return;
    }
    if (!self->reusing &&
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, self->sums.jacobian, n, self->pivots) != 0) {
        finish(self, UL_ROOT_SINGULAR);
        return;
    }

    memcpy(self->step, self->sums.score, (size_t)n * sizeof *self->step);
    solve(self, 'N', self->step);
    const double length = norm(self->step, n);
    if (self->steps == 1)
        self->job->first_step = length;
    if (has_converged(self, length)) {
        move(self, 1.0);
        accept_root(self, sample);
    } else if (!isfinite(length) || (!damped && !is_closing_in(self, length))) {
        finish(self, UL_ROOT_NONE);
    } else {
        self->reusing = !self->reusing && can_reuse_jacobian(self->job, length);
        self->length = length;
        self->score_norm = score_norm;
        self->damping = damped ? fmin(1.0, LONGEST_DAMPED_STEP / length) : 1.0;
        move(self, self->damping);
    }
}

static unlurk_status start(ul_engine *engine, ul_pool *pool, ul_newton_job *job, iteration *self) {
    unlurk_context *ctx = engine->ctx;
    const ul_system *system = &engine->systems[job->problem.sample];
    const size_t size = ul_theta_size(&system->sample);
    *self = (iteration){.job = job,
                        .size = size,
                        .tiny_step =
                            TINY_STEP * sqrt(fmax(1.0, (double)engine->rows / ROWS_OF_TINY_STEP)) *
                            (engine->care.hasty && engine->systems->pilot ? HASTY_FACTOR : 1.0)};
    job->problem.theta = job->theta;
    job->first_step = INFINITY;
    UL_KEEP(ctx, self->sums.jacobian, ul_allocate_aligned(pool, size * (size + 6)));
    self->sums.score = self->sums.jacobian + size * size;
    self->step = self->sums.score + size;
    self->work = self->step + size;
    UL_NEW(ctx, pool, self->pivots, 2 * size);
    UL_NEW(ctx, pool, self->free_at, size);
    for (size_t i = 0; i < size; i++)
        if (system->is_free[i])
            self->free_at[self->free_count++] = i;
    return UNLURK_OK;
}

unlurk_status ul_newton(ul_engine *engine, ul_newton_job *jobs, size_t count) {
    unlurk_context *ctx = engine->ctx;
    UL_SCRATCH(scratch);
    iteration *active = NULL;
    ul_problem *problems = NULL;
    ul_sums *sums = NULL;
    UL_NEW(ctx, &scratch, active, count);
    UL_NEW(ctx, &scratch, problems, count);
    UL_NEW(ctx, &scratch, sums, count);
    for (size_t i = 0; i < count; i++)
        UL_TRY(start(engine, &scratch, &jobs[i], &active[i]));

    while (count > 0) {
        for (int reusing = 0; reusing < 2; reusing++) {
            size_t asked = 0;
            for (size_t i = 0; i < count; i++) {
                problems[asked] = active[i].job->problem;
                sums[asked] = active[i].sums;
                asked += active[i].reusing == reusing;
            }
            if (asked > 0)
                UL_TRY(ul_engine_sums(engine, problems, asked,
                                      reusing ? UL_WANT_SCORE : UL_WANT_JACOBIAN, sums));
        }
#pragma omp parallel for schedule(dynamic) num_threads(ctx->threads) if (count > 1)
        for (size_t i = 0; i < count; i++)
            advance(&active[i], &engine->systems[active[i].job->problem.sample].sample);
        size_t left = 0;
        for (size_t i = 0; i < count; i++)
            if (!active[i].done)
                active[left++] = active[i];
        count = left;
    }
    return UNLURK_OK;
}
