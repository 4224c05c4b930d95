#include "host/inference/replicates.h"
#include "host/ranks/ranks.h"

#include <omp.h>
#include <stdatomic.h>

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
    UL_TRY(ul_poll(own));
    UL_TEMPORARY(own, values, replicates->width, double);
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

static unlurk_status run_side_by_side(team *self) {
    char error[sizeof self->ctx->error] = "interrupted";
    self->next = self->share.begin;
#pragma omp parallel num_threads(team_size(self->ctx, self->replicates.rows))
    {
        unlurk_context own = ul_plain_context();
        own.progress = omp_get_thread_num() == 0 ? relay_progress : is_stopped;
        own.progress_user = self;
        own.thresholds = self->ctx->thresholds;
        for (size_t r = self->next++; r < self->share.end && self->status == UNLURK_OK;
             r = self->next++) {
            unlurk_status expected = UNLURK_OK;
            const unlurk_status status = run_one(&own, self, r);
            if (status != UNLURK_OK &&
                atomic_compare_exchange_strong(&self->status, &expected, status))
                memcpy(error, own.error, sizeof error);
        }
    }
    return self->status == UNLURK_OK ? UNLURK_OK : UL_FAIL(self->ctx, self->status, "%s", error);
}

static unlurk_status run_in_batches(const team *self) {
    const ul_replicates *replicates = &self->replicates;
    for (size_t first = self->share.begin, count = replicates->batch; first < self->share.end;
         first += count) {
        count = ul_smaller(count, self->share.end - first);
        UL_TRY(ul_progress(self->ctx, replicates->stage, first, self->share.end));
        UL_TRY(replicates->run_batch(replicates->task, first, &count, self->values + first));
    }
    return UNLURK_OK;
}

unlurk_status ul_run_replicates(unlurk_context *ctx, ul_arena *arena, ul_replicates replicates,
                                double **values) {
    team self = {
        .ctx = ctx, .replicates = replicates, .share = ul_own_share(ctx, replicates.count)};
    UL_NEW(ctx, arena, self.values, replicates.count * replicates.width);
    for (size_t i = 0; i < replicates.count * replicates.width; i++)
        self.values[i] = NAN;
    UL_TRY(replicates.run_batch ? run_in_batches(&self) : run_side_by_side(&self));
    for (size_t j = 0; j < replicates.width; j++)
        ul_exchange_shares(ctx, self.values + j * replicates.count, replicates.count);
    *values = self.values;
    return UNLURK_OK;
}
