#include "host/platform/process.h"
#include "host/platform/locale.h"

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>

/* These two settings belong to the whole process. So that calls on several threads can overlap, the
 * first to enter saves them and the last to leave puts them back. */
static struct {
    pthread_mutex_t lock;
    int calls;
    gsl_error_handler_t *gsl_handler;
    int blas_threads;
    int blas_buffers; /* that OpenBLAS is known to hold */
} shared = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void *do_nothing(void *unused) {
    return unused;
}

int ul_threads_granted(int wanted) {
    pthread_t others[UL_MAX_THREADS];
    int started = 0;
#ifndef _OPENMP
    wanted = 1;
#endif
    /* The serial build of OpenBLAS is not safe to call from two threads. */
    if (openblas_get_parallel() == OPENBLAS_SEQUENTIAL)
        return 1;
    while (started + 1 < wanted && pthread_create(&others[started], NULL, do_nothing, NULL) == 0)
        started++;
    for (int i = 0; i < started; i++)
        pthread_join(others[i], NULL);
    return started + 1;
}

#ifdef __linux__
#include <sys/mman.h>
#include <sys/resource.h>

static bool has_address_limit(void) {
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

static bool can_map(size_t bytes) {
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return room != MAP_FAILED && munmap(room, bytes) == 0;
}

/* OpenBLAS exports these, but has no header for them. */
void *blas_memory_alloc(int position) __attribute__((weak));
void blas_memory_free(void *buffer) __attribute__((weak));

/* A thread also takes a stack and an arena of malloc's, and all together must leave the data as
 * much again. */
static bool has_room_for_thread(int earlier) {
    const size_t buffer = (size_t)136 << 20, rest = (size_t)80 << 20;
    return can_map(buffer + (size_t)earlier * (buffer + 2 * rest));
}

int ul_blas_buffers_granted(int wanted) {
    if (!blas_memory_alloc || !blas_memory_free || !has_address_limit())
        return wanted;
    void *buffers[UL_MAX_THREADS];
    int held = 0;
    pthread_mutex_lock(&shared.lock);
    while (held < wanted && (held < shared.blas_buffers || has_room_for_thread(held)))
        buffers[held++] = blas_memory_alloc(0);
    for (int i = 0; i < held; i++)
        blas_memory_free(buffers[i]);
    shared.blas_buffers = held > shared.blas_buffers ? held : shared.blas_buffers;
    pthread_mutex_unlock(&shared.lock);
    return held;
}
#else
int ul_blas_buffers_granted(int wanted) {
    return wanted;
}
#endif

ul_caller_settings ul_enter(void) {
    const ul_caller_settings caller = {ul_use_plain_locale(), omp_get_max_threads()};
    pthread_mutex_lock(&shared.lock);
    if (shared.calls++ == 0) {
        shared.gsl_handler = gsl_set_error_handler_off();
        shared.blas_threads = openblas_get_num_threads();
        if (shared.blas_threads != 1)
            openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&shared.lock);
    /* The OpenMP build of OpenBLAS follows this instead. Our own teams state their size. */
    omp_set_num_threads(1);
    return caller;
}

void ul_leave(ul_caller_settings caller) {
    pthread_mutex_lock(&shared.lock);
    if (--shared.calls == 0) {
        gsl_set_error_handler(shared.gsl_handler);
        if (shared.blas_threads != 1)
            openblas_set_num_threads(shared.blas_threads);
    }
    pthread_mutex_unlock(&shared.lock);
    omp_set_num_threads(caller.openmp_threads);
    ul_restore_locale(caller.locale);
}
