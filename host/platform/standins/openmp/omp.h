/* Stands in for OpenMP where the compiler has none. There is then one thread. */
#pragma once

static inline int omp_get_thread_num(void) {
    return 0;
}

static inline int omp_get_max_threads(void) {
    return 1;
}

static inline void omp_set_num_threads(int count) {
    (void)count;
}

/* Only a team is ever timed. */
static inline double omp_get_wtime(void) {
    return 0.0;
}
