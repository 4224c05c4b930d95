/* The few MPI calls that unlurk makes. MPI's own errors end the job, as they do by default. */
#include "host/ranks/module.h"

#include <mpi.h>
#include <threads.h>

enum { MOST_AT_ONCE = 1 << 24, PATIENCE_SECONDS = 3 };

/* Apart from the work's, so that a rank that fails does not meet the others in one of their sums.
 */
static MPI_Comm farewell;
static int own_rank, rank_count;

static bool join(ul_place *place) {
    int started = 0, provided = 0;
    MPI_Comm machine;
    MPI_Initialized(&started);
    if (started || MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return false;
    MPI_Comm_dup(MPI_COMM_WORLD, &farewell);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    *place = (ul_place){.rank = own_rank, .size = rank_count};
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, own_rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &place->local_rank);
    MPI_Comm_size(machine, &place->local_size);
    MPI_Comm_free(&machine);
    return true;
}

static int next_count(size_t left) {
    return left < MOST_AT_ONCE ? (int)left : MOST_AT_ONCE;
}

static void broadcast(void *bytes, size_t count, int from) {
    for (size_t done = 0; done < count; done += MOST_AT_ONCE)
        MPI_Bcast((char *)bytes + done, next_count(count - done), MPI_BYTE, from, MPI_COMM_WORLD);
}

/* MPI_Allreduce does not promise every rank the same rounding, and the ranks must stay in step. */
static void reduce(double *values, size_t count, ul_reduction how) {
    for (size_t done = 0; done < count; done += MOST_AT_ONCE)
        MPI_Reduce(own_rank == 0 ? MPI_IN_PLACE : values + done,
                   own_rank == 0 ? values + done : NULL, next_count(count - done), MPI_DOUBLE,
                   how == UL_SUM ? MPI_SUM : MPI_MAX, 0, MPI_COMM_WORLD);
    broadcast(values, count * sizeof *values, 0);
}

/* A rank that fails alone waits a little, and then reports without finalising. When its process
 * ends so, the launcher ends the others. */
static bool leave(bool failed) {
    static int first_failed;
    static MPI_Request request;
    first_failed = failed ? own_rank : rank_count;
    MPI_Iallreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, farewell, &request);
    const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
    for (int everyone = 0; MPI_Test(&request, &everyone, MPI_STATUS_IGNORE), !everyone;
         thrd_sleep(&(struct timespec){.tv_nsec = 1000000}, NULL))
        if (failed && MPI_Wtime() > deadline)
            return true;
    MPI_Finalize();
    return own_rank == first_failed % rank_count;
}

const ul_mpi_module unlurk_mpi_module = {UL_VERSION, join, reduce, broadcast, leave};
