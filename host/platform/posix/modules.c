#include "host/platform/modules.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifdef __EMSCRIPTEN__
#define dlopen(name, flags) ((void)(name), NULL) /* Its own would end the program. */
#endif

static bool find_module(const char *file, char path[PATH_MAX]) {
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

int ul_load_module(ul_module module, const void **address, const char **reason) {
    char path[PATH_MAX];
    if (!find_module(module.file, path))
        return ENOENT;
    if (module.driver && !dlopen(module.driver, RTLD_LAZY | RTLD_LOCAL))
        return ENODEV;
    void *handle = dlopen(path, RTLD_NOW | (module.is_global ? RTLD_GLOBAL : RTLD_LOCAL));
    *address = handle ? dlsym(handle, module.symbol) : NULL;
    *reason = dlerror();
    return *address ? 0 : ENOEXEC;
}

void *ul_library_symbol(const char *library, const char *symbol) {
    void *handle = dlopen(library, RTLD_LAZY | RTLD_LOCAL);
    return handle ? dlsym(handle, symbol) : NULL;
}
