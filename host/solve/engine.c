#include "host/solve/engine.h"
#include "host/ranks/ranks.h"
#include "host/solve/backends.h"
#include "host/solve/levels.h"

enum { MOST_AT_ONCE = 256 };

/* A system with few distinct rows is solved on those. */
static unlurk_status add_merged(ul_engine *engine, ul_system *system) {
    bool merged = false;
    if (system->sample.levels > 0)
        return UNLURK_OK;
    UL_TRY(ul_merge_rows(engine->ctx, &engine->arena, system,
                         &engine->systems[engine->system_count], &merged));
    if (ul_shard_count(engine->ctx, !merged) == 0)
        system->merged = engine->system_count++;
    return UNLURK_OK;
}

static unlurk_status add_views(ul_engine *engine, size_t own, ul_sample *samples, size_t *count) {
    ul_system *system = &engine->systems[own];
    for (size_t k = 0; k < system->variance.count; k++) {
        const ul_variance_term *term = &system->variance.terms[k];
        const bool is_plain = !term->factors && term->units.of_row == system->sample.unit;
        system->views[k] = is_plain ? own : (*count)++;
        if (!is_plain)
            UL_TRY(
                ul_view_for(engine->ctx, &engine->arena, system, term, &samples[system->views[k]]));
    }
    return UNLURK_OK;
}

/* Starting CUDA takes about a second. The sums of an absorbed factor's levels are the host's work.
 */
static bool gains_from_gpu(const ul_engine *engine, ul_workload workload) {
    const ul_sample *sample = &engine->systems->sample;
    const double rows = (double)sample->rows * (double)engine->given_count * workload.passes;
    return sample->levels == 0 &&
           rows / engine->ctx->threads >= (double)engine->ctx->thresholds.gpu_rows;
}

static bool is_cancelled(void *ctx) {
    return ul_poll(ctx) != UNLURK_OK;
}

/* Passes on a back end's status, with its message. */
static unlurk_status check(ul_engine *engine, unlurk_status status) {
    if (status == UNLURK_OK || status == UNLURK_ERR_CANCELLED)
        return ul_poll(engine->ctx);
    const bool is_cuda = strcmp(engine->backend->name, "cuda") == 0;
    return UL_FAIL(engine->ctx, status, "the %s back end failed: %s%s", engine->backend->name,
                   *engine->error ? engine->error : "out of memory",
                   is_cuda ? "; --backend cpu gives the same results" : "");
}

/* Whether the cpu back end has taken over after a failure, so that the call is to be made again. */
static bool falls_back(ul_engine *engine, unlurk_status *status) {
    if (!engine->may_fall_back || *status == UNLURK_OK || *status == UNLURK_ERR_CANCELLED)
        return false;
    ul_warn_of_fallback(engine->ctx, *engine->error ? engine->error : "out of memory");
    engine->backend->close(engine->state);
    engine->backend = &ul_cpu_backend;
    engine->may_fall_back = false;
    engine->config.tuning = engine->state = NULL;
    *engine->error = '\0';
    *status = engine->backend->open(&engine->config, &engine->state);
    if (*status == UNLURK_OK && engine->resampled.count > 0)
        *status = engine->backend->resample(engine->state, engine->resampled.seed,
                                            engine->resampled.replicates, engine->resampled.count);
    return *status == UNLURK_OK;
}

#define TRY_ON_BACKEND(engine, function, ...)                                                      \
    do {                                                                                           \
        unlurk_status outcome = (engine)->backend->function((engine)->state, __VA_ARGS__);         \
        if (falls_back(engine, &outcome))                                                          \
            outcome = (engine)->backend->function((engine)->state, __VA_ARGS__);                   \
        UL_TRY(check(engine, outcome));                                                            \
    } while (0)

unlurk_status ul_engine_open(unlurk_context *ctx, const ul_system *systems, size_t count,
                             ul_workload workload, ul_engine *engine) {
    *engine = (ul_engine){.ctx = ctx,
                          .system_count = count,
                          .given_count = count,
                          .is_exact = workload.is_exact,
                          .is_large = workload.is_large,
                          .rows = ul_shard_count(ctx, systems->sample.rows)};
    UL_NEW(ctx, &engine->arena, engine->systems, 2 * count);
    UL_NEW(ctx, &engine->arena, engine->caches, 2 * count);
    memcpy(engine->systems, systems, count * sizeof *systems);
    for (size_t i = 0; i < count; i++)
        UL_TRY(add_merged(engine, &engine->systems[i]));
    size_t sample_count = engine->system_count;
    UL_ARRAY(ctx, &engine->arena, samples, sample_count + count * UL_MOST_VARIANCE_TERMS,
             ul_sample);
    for (size_t i = 0; i < engine->system_count; i++)
        samples[i] = engine->systems[i].sample;
    for (size_t i = 0; i < count; i++)
        UL_TRY(add_views(engine, i, samples, &sample_count));
    for (size_t i = 0; i < sample_count; i++)
        samples[i] = ul_dense_sample(samples[i]);

    UL_TRY(ul_choose_backend(ctx, workload.backend, workload.device,
                             gains_from_gpu(engine, workload), &engine->backend));
    engine->may_fall_back =
        strcmp(workload.backend, "auto") == 0 && engine->backend != &ul_cpu_backend;
    engine->config = (ul_backend_config){.samples = samples,
                                         .sample_count = sample_count,
                                         .max_points = workload.max_points,
                                         .thresholds = ctx->thresholds,
                                         .threads = ctx->threads,
                                         .team = &ctx->team,
                                         .cancelled = is_cancelled,
                                         .caller = ctx,
                                         .tuning = ctx->tuning,
                                         .error = engine->error};
    unlurk_status status = engine->backend->open(&engine->config, &engine->state);
    falls_back(engine, &status);
    return check(engine, status);
}

void ul_engine_close(ul_engine *engine) {
    if (engine->state)
        engine->backend->close(engine->state);
    engine->state = NULL;
    ul_arena_clear(&engine->arena);
}

/* Copies the wanted parts of the sums into one array, or back, and returns their length. */
static size_t pack_sums(const ul_engine *engine, const ul_problem *problems, size_t count,
                        ul_want want, ul_sums *sums, double *packed, bool back) {
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        const ul_sample *sample = &engine->systems[problems[i].sample].sample;
        const bool likelihood = want == UL_WANT_LIKELIHOOD;
        double *const parts[] = {likelihood ? &sums[i].log_likelihood : sums[i].score,
                                 sums[i].jacobian};
        const size_t lengths[] = {likelihood ? 1 : ul_theta_size(sample),
                                  want == UL_WANT_JACOBIAN ? ul_jacobian_size(sample) : 0};
        for (size_t k = 0; k < UL_COUNT(parts); length += lengths[k++])
            if (packed && lengths[k] > 0)
                memcpy(back ? parts[k] : packed + length, back ? packed + length : parts[k],
                       lengths[k] * sizeof *packed);
    }
    return length;
}

unlurk_status ul_engine_sums(ul_engine *engine, const ul_problem *problems, size_t count,
                             ul_want want, ul_sums *sums) {
    UL_SCRATCH(scratch);
    UL_TEMPORARY(engine->ctx, asked, count, ul_problem);
    UL_TEMPORARY(engine->ctx, dense, count, ul_sums);
    for (size_t i = 0; i < count; i++) {
        const ul_system *system = &engine->systems[problems[i].sample];
        asked[i] = problems[i];
        UL_TRY(ul_for_backend(engine->ctx, &scratch, system, &asked[i].theta));
        UL_TRY(ul_begin_sums(engine->ctx, &scratch, system, want, &sums[i], &dense[i]));
    }
    TRY_ON_BACKEND(engine, sums, asked, count, want, dense);
    for (size_t i = 0; i < count; i++)
        ul_finish_sums(&engine->systems[problems[i].sample], want, &dense[i], &sums[i]);
    if (!engine->ctx->sharded)
        return UNLURK_OK;
    UL_TEMPORARY(engine->ctx, packed, pack_sums(engine, problems, count, want, sums, NULL, false),
                 double);
    ul_sum_shards(engine->ctx, packed,
                  pack_sums(engine, problems, count, want, sums, packed, false));
    pack_sums(engine, problems, count, want, sums, packed, true);
    return UNLURK_OK;
}

unlurk_status ul_engine_influence(ul_engine *engine, const ul_problem *problems, size_t count,
                                  const double *const *directions, bool crossed, double *products) {
    TRY_ON_BACKEND(engine, influence, problems, count, directions, crossed, products);
    return UNLURK_OK;
}

unlurk_status ul_engine_first_order(ul_engine *engine, ul_first_order job, double *moves) {
    const ul_system *system = &engine->systems[job.problems->sample];
    UL_SCRATCH(scratch);
    UL_TEMPORARY(engine->ctx, problems, job.count, ul_problem);
    UL_TEMPORARY(engine->ctx, directions, job.count, const double *);
    for (size_t i = 0; i < job.count; i++) {
        problems[i] = job.problems[i];
        directions[i] = job.directions[i];
        UL_TRY(ul_for_backend(engine->ctx, &scratch, system, &problems[i].theta));
        UL_TRY(ul_for_backend(engine->ctx, &scratch, system, &directions[i]));
    }
    job.problems = problems;
    job.directions = directions;
    engine->resampled.count = 0;
    TRY_ON_BACKEND(engine, first_order, &job, moves);
    return UNLURK_OK;
}

unlurk_status ul_engine_draw_maxima(ul_engine *engine, uint64_t seed, const ul_normal_law *law,
                                    size_t draws, double *maxima) {
    TRY_ON_BACKEND(engine, draw_maxima, seed, law, draws, maxima);
    return UNLURK_OK;
}

unlurk_status ul_engine_resample(ul_engine *engine, uint64_t seed, const ul_replicate *replicates,
                                 size_t *count) {
    UL_GROW(engine->ctx, &engine->arena, engine->resampled.replicates, *count);
    memcpy(engine->resampled.replicates, replicates, *count * sizeof *replicates);
    unlurk_status status = engine->backend->resample(engine->state, seed, replicates, *count);
    while (status == UNLURK_ERR_MEMORY && *count > 1)
        status = engine->backend->resample(engine->state, seed, replicates, *count /= 2);
    engine->resampled.seed = seed;
    engine->resampled.count = *count;
    falls_back(engine, &status);
    return check(engine, status);
}

size_t ul_batch_size(const ul_engine *engine) {
    const ul_sample *sample = &engine->systems->sample;
    /* Ranks that share their sums must keep in step, whichever back ends they have. */
    const bool chooses = engine->backend->batch_problems > 0 && !engine->ctx->sharded;
    const size_t by_memory = ((size_t)(sample->levels ? 8 : 32) << 20) / ul_jacobian_size(sample),
                 by_time =
                     (chooses ? engine->backend->batch_rows : engine->ctx->thresholds.batch_rows) /
                     engine->rows,
                 most = chooses ? engine->backend->batch_problems : MOST_AT_ONCE;
    return ul_larger(1, ul_smaller(ul_smaller(by_memory, ul_larger(by_time, 2)), most));
}

const char *ul_root_status_name(ul_root_status status) {
    static const char *const NAMES[] = {"ok", "no_root", "singular", "incompatible"};
    return NAMES[status];
}
