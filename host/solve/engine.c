#include "host/solve/engine.h"
#include "host/solve/backends.h"

#include <string.h>

/* A pilot has one row in this many. Following a ray on it costs a fraction of one full pass. */
enum { PILOT_SHARE = 32, FEWEST_PILOT_ROWS = 2048, MOST_PILOT_ROWS = 65536 };

static size_t pilot_rows(const ul_sample *sample) {
    const size_t rows = ul_smaller(sample->rows / PILOT_SHARE, MOST_PILOT_ROWS);
    return rows >= FEWEST_PILOT_ROWS && rows >= 50 * sample->columns ? rows : 0;
}

/* A system with few distinct rows is solved on those; a large one gets a pilot. */
static unlurk_status add_helper(ul_engine *engine, ul_system *system) {
    ul_system *helper = &engine->systems[engine->system_count];
    bool merged = false;
    UL_TRY(ul_merge_rows(engine->ctx, &engine->pool, system, helper, &merged));
    if (merged) {
        system->merged = engine->system_count++;
    } else if (pilot_rows(&system->sample) > 0) {
        UL_TRY(
            ul_subsample(engine->ctx, &engine->pool, system, pilot_rows(&system->sample), helper));
        system->pilot = engine->system_count++;
    }
    return UNLURK_OK;
}

/* Starting CUDA takes about a second. The cpu back end interpolates most Gaussian and large Poisson
 * problems, which cuda solves row by row, so those stay on the CPU. */
static bool gains_from_gpu(const ul_engine *engine, ul_workload workload) {
    const ul_sample *sample = &engine->systems->sample;
    const double rows =
        (double)sample->rows * (double)engine->given_count * (double)workload.problems;
    return ul_is_binary(sample->outcome) && ul_is_binary(sample->treatment) &&
           rows >= 1e7 * engine->ctx->threads;
}

static bool is_cancelled(void *ctx) {
    return ul_poll(ctx) != UNLURK_OK;
}

unlurk_status ul_engine_open(unlurk_context *ctx, const ul_system *systems, size_t count,
                             ul_workload workload, ul_engine *engine) {
    *engine = (ul_engine){.ctx = ctx, .system_count = count, .given_count = count};
    UL_NEW(ctx, &engine->pool, engine->systems, 2 * count);
    memcpy(engine->systems, systems, count * sizeof *systems);
    for (size_t i = 0; i < count; i++)
        UL_TRY(add_helper(engine, &engine->systems[i]));
    ul_sample *samples = NULL;
    UL_NEW(ctx, &engine->pool, samples, engine->system_count);
    for (size_t i = 0; i < engine->system_count; i++)
        samples[i] = engine->systems[i].sample;

    UL_TRY(ul_choose_backend(ctx, workload.backend, gains_from_gpu(engine, workload),
                             &engine->backend));
    const ul_backend_config config = {.samples = samples,
                                      .sample_count = engine->system_count,
                                      .max_points = workload.max_points,
                                      .threads = ctx->threads,
                                      .cancelled = is_cancelled,
                                      .caller = ctx,
                                      .tuning = ctx->tuning,
                                      .error = engine->error};
    return ul_engine_check(engine, engine->backend->open(&config, &engine->state));
}

void ul_engine_close(ul_engine *engine) {
    if (engine->state)
        engine->backend->close(engine->state);
    engine->state = NULL;
    ul_pool_clear(&engine->pool);
}

unlurk_status ul_engine_check(ul_engine *engine, unlurk_status status) {
    if (status == UNLURK_OK || status == UNLURK_ERR_CANCELLED)
        return ul_poll(engine->ctx);
    return UL_FAIL(engine->ctx, status, "the %s back end failed: %s", engine->backend->name,
                   *engine->error ? engine->error : "out of memory");
}

size_t ul_batch_size(const ul_engine *engine) {
    const ul_sample *sample = &engine->systems->sample;
    const size_t size = ul_theta_size(sample), threads = (size_t)engine->ctx->threads;
    const size_t by_memory = ((size_t)32 << 20) / (size * size),
                 by_time = ((size_t)8 << 20) / sample->rows;
    return ul_larger(1, ul_smaller(ul_smaller(by_memory, ul_larger(by_time, 2)), 64 * threads));
}

const char *ul_root_status_name(ul_root_status status) {
    static const char *const NAMES[] = {"ok", "no_root", "singular", "incompatible"};
    return NAMES[status];
}
