/* The random draws of the two bootstraps.
 *
 *     maximum = max |factor xi|, xi standard normal        picks ~ multinomial(units)
 *
 * See "Uncertainty" in docs/method.md. */
#include "kernels/cpu/draws.h"
#include "kernels/cpu/state.h"
#include "kernels/random.h"

#include <cblas.h>
#include <omp.h>
#include <stdlib.h>

unlurk_status ul_cpu_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                              size_t count) {
    ul_cpu *cpu = state;
    free(cpu->picks);
    cpu->picks = calloc(count * cpu->most_units, sizeof *cpu->picks);
    if (!cpu->picks)
        return ul_cpu_out_of_memory(cpu, "the bootstrap weights");
#pragma omp parallel for num_threads(ul_cpu_team(cpu))
    for (size_t slot = 0; slot < count; slot++)
        ul_count_picks(seed, replicates[slot].number,
                       cpu->config.samples[replicates[slot].sample].units,
                       cpu->config.samples[replicates[slot].sample].strata,
                       cpu->picks + slot * cpu->most_units);
    return UNLURK_OK;
}

/* `scratch` holds the normals, then their vectors, with draws adjacent. */
void ul_draw_some_maxima(uint64_t seed, const ul_normal_law *law, size_t first, size_t count,
                         double *scratch, double *restrict maxima) {
    double *normals = scratch, *restrict vectors = scratch + (law->rank + 1) * UL_DRAWS_AT_ONCE;
    for (size_t j = 0; j < law->rank; j += 2) {
        for (size_t draw = 0; draw < count; draw++) {
            const ul_pair pair = ul_normal_pair(seed, UL_STREAM_BAND, j / 2, first + draw);
            normals[j * count + draw] = pair.first;
            normals[(j + 1) * count + draw] = pair.second;
        }
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)count, (int)law->points,
                (int)law->rank, 1.0, normals, (int)count, law->factor, (int)law->points, 0.0,
                vectors, (int)count);
    for (size_t draw = 0; draw < count; draw++)
        maxima[draw] = 0.0;
    for (size_t i = 0; i < law->points; i++) {
        for (size_t draw = 0; draw < count; draw++) {
            const double size = fabs(vectors[i * count + draw]);
            maxima[draw] = size > maxima[draw] ? size : maxima[draw];
        }
    }
}

unlurk_status ul_cpu_draw_maxima(void *state, uint64_t seed, const ul_normal_law *law, size_t draws,
                                 double *maxima) {
    ul_cpu *cpu = state;
    const size_t each = ul_room_for_draws(law);
    double *scratch = malloc((size_t)cpu->config.threads * each * sizeof *scratch);
    if (!scratch)
        return ul_cpu_out_of_memory(cpu, "the band's draws");
    ul_cpu_begin(cpu);
#pragma omp parallel for schedule(dynamic, 16) num_threads(ul_cpu_team(cpu))
    for (size_t first = 0; first < draws; first += UL_DRAWS_AT_ONCE)
        if (!ul_cpu_cancelled(cpu))
            ul_draw_some_maxima(seed, law, first, ul_smaller(UL_DRAWS_AT_ONCE, draws - first),
                                scratch + (size_t)omp_get_thread_num() * each, maxima + first);
    free(scratch);
    return cpu->cancelled ? UNLURK_ERR_CANCELLED : UNLURK_OK;
}
