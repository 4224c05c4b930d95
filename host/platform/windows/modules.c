/* The CUDA and MPI modules are not built for Windows. */
#include "host/platform/modules.h"

#include <errno.h>
#include <stddef.h>

int ul_load_module(ul_module module, const void **address, const char **reason) {
    (void)module, (void)address, (void)reason;
    return ENOENT;
}

void *ul_library_symbol(const char *library, const char *symbol) {
    (void)library, (void)symbol;
    return NULL;
}
