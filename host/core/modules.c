#include "host/core/modules.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool ul_find_module(const char *file, char path[PATH_MAX]) {
    static const char IN_THIS_LIBRARY = 0;
    Dl_info library;
    const char *slash = dladdr(&IN_THIS_LIBRARY, &library) && library.dli_fname
                            ? strrchr(library.dli_fname, '/')
                            : NULL;
    if (!slash)
        return false;
    snprintf(path, PATH_MAX, "%.*s/%s", (int)(slash - library.dli_fname), library.dli_fname, file);
    return access(path, R_OK) == 0;
}
