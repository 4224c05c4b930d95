/* What a test can set and see in the emulated device. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    size_t capacity;          /* device memory, in bytes */
    size_t reported_capacity; /* what cudaMemGetInfo claims, as when another program holds some */
    int device_count, capability, current_device;
    int processors, singles_to_a_double;
    int start_error, context_error, launch_error; /* what every call of that kind returns */
    size_t lazy_bytes;       /* that must be free for a launch, as for code loaded at first use */
    long failing_call;       /* Call number this fails, counted from 1. */
    long failing_allocation; /* and so does this allocation */
    int injected_info;       /* cuSOLVER's info for the first matrix of each batch, unless 0 */

    long calls, allocations, refused_allocations, factorisations;
    long waits; /* of the host, for work that was not yet done */
    size_t uploaded_bytes;
    long live_objects; /* memory, streams, events and handles */
} emulated_device;

extern emulated_device emulation;

/* What the driver tells of, or NULL if it does not start. */
extern const emulated_device *emulated_by_driver;

#ifdef __cplusplus
}
#endif
