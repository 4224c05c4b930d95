#include "host/inference/replicates.h"
#include "host/ranks/ranks.h"
#include "kernels/random.h"

#include <omp.h>
#include <stdatomic.h>
#include <string.h>

typedef struct {
    unlurk_context *ctx;
    ul_replicates replicates;
    ul_share share;
    double *values;
    _Atomic size_t next, done;
    _Atomic unlurk_status status;
} team;

static int is_stopped(void *user, const char *stage, double fraction) {
    (void)stage, (void)fraction;
    return ((team *)user)->status != UNLURK_OK;
}

/* Only the calling thread may talk to the caller. */
static int relay_progress(void *user, const char *stage, double fraction) {
    team *self = user;
    if (self->status == UNLURK_OK && ul_progress(self->ctx, self->replicates.stage, self->done,
                                                 self->share.end - self->share.begin) != UNLURK_OK)
        self->status = UNLURK_ERR_CANCELLED;
    return is_stopped(user, stage, fraction);
}

static unlurk_status run_one(unlurk_context *own, team *self, size_t replicate) {
    const ul_replicates *replicates = &self->replicates;
    UL_SCRATCH(scratch);
    double *values = NULL;
    UL_TRY(ul_poll(own));
    UL_NEW(own, &scratch, values, replicates->width);
    for (size_t j = 0; j < replicates->width; j++)
        values[j] = NAN;
    const unlurk_status status = replicates->run(own, replicates->task, replicate, values);
    for (size_t j = 0; j < replicates->width; j++)
        self->values[j * replicates->count + replicate] =
            status == UNLURK_OK && isfinite(values[j]) ? values[j] : NAN;
    self->done++;
    return own->out_of_memory ? UL_NO_MEMORY(own) : ul_is_failed_fit(status) ? UNLURK_OK : status;
}

static int team_size(const unlurk_context *ctx, size_t rows) {
    return (int)ul_smaller((size_t)ctx->threads, ctx->thresholds.replicate_rows / rows + 1);
}

unlurk_status ul_run_replicates(unlurk_context *ctx, ul_arena *arena, ul_replicates replicates,
                                double **values) {
    team self = {
        .ctx = ctx, .replicates = replicates, .share = ul_own_share(ctx, replicates.count)};
    char error[sizeof ctx->error] = "interrupted";
    UL_NEW(ctx, arena, self.values, replicates.count * replicates.width);
    self.next = self.share.begin;
#pragma omp parallel num_threads(team_size(ctx, replicates.rows))
    {
        unlurk_context own = ul_plain_context();
        own.progress = omp_get_thread_num() == 0 ? relay_progress : is_stopped;
        own.progress_user = &self;
        own.thresholds = ctx->thresholds;
        for (size_t r = self.next++; r < self.share.end && self.status == UNLURK_OK;
             r = self.next++) {
            unlurk_status expected = UNLURK_OK;
            const unlurk_status status = run_one(&own, &self, r);
            if (status != UNLURK_OK &&
                atomic_compare_exchange_strong(&self.status, &expected, status))
                memcpy(error, own.error, sizeof error);
        }
    }
    if (self.status != UNLURK_OK)
        return UL_FAIL(ctx, self.status, "%s", error);
    for (size_t j = 0; j < replicates.width; j++)
        ul_exchange_shares(ctx, self.values + j * replicates.count, replicates.count);
    *values = self.values;
    return UNLURK_OK;
}

static unlurk_status refit_resample(unlurk_context *ctx, const void *task, size_t replicate,
                                    double *values) {
    const ul_bootstrap *bootstrap = task;
    const size_t rows = bootstrap->rows[0] + bootstrap->rows[1];
    UL_SCRATCH(scratch);
    uint32_t *counts = NULL;
    double *weight = NULL;
    UL_NEW(ctx, &scratch, counts, rows);
    UL_NEW(ctx, &scratch, weight, rows);
    ul_count_picks(bootstrap->seed, 2 * replicate, bootstrap->rows[0], (ul_strata){0}, counts);
    ul_count_picks(bootstrap->seed, 2 * replicate + 1, bootstrap->rows[1], (ul_strata){0},
                   counts + bootstrap->rows[0]);
    for (size_t i = 0; i < rows; i++)
        weight[i] = counts[i];
    return bootstrap->refit(ctx, bootstrap->task, weight, values);
}

unlurk_status ul_run_bootstrap(unlurk_context *ctx, ul_arena *arena, ul_bootstrap bootstrap,
                               double **values) {
    return ul_run_replicates(ctx, arena,
                             (ul_replicates){"bootstrap", bootstrap.count, bootstrap.width,
                                             bootstrap.rows[0] + bootstrap.rows[1], refit_resample,
                                             &bootstrap},
                             values);
}
