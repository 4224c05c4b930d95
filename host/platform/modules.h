/* Optional modules. They lie beside the library, wherever that was moved, and once loaded they stay
 * so, since CUDA's runtime cannot be unloaded safely. */
#pragma once

#include <stdbool.h>

typedef struct {
    const char *file, *symbol;
    const char *driver; /* NULL, or a library to try first, because the module's own are large */
    bool is_global;     /* Its libraries have plug-ins that need their symbols. */
} ul_module;

/* Returns 0 with the address of the symbol; ENOENT if the module was not built; ENODEV without its
 * driver; or ENOEXEC with the system's `reason`. */
int ul_load_module(ul_module module, const void **address, const char **reason);

/* From a library of the system, which stays loaded; NULL if either is missing. */
void *ul_library_symbol(const char *library, const char *symbol);
