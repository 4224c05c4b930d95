/* Where a process stands among MPI's ranks. */
#pragma once

typedef struct {
    int rank, size;
    int local_rank, local_size; /* on this machine */
} ul_place;

#define UL_ALONE ((ul_place){.size = 1, .local_size = 1})
