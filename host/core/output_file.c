#include "host/core/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static unlurk_status cannot_write(unlurk_context *ctx, const char *path) {
    return UL_FAIL(ctx, UNLURK_ERR_OUTPUT, "cannot write %s: %s", path, strerror(errno));
}

unlurk_status ul_output_open(unlurk_context *ctx, const char *path, ul_output *output) {
    *output = (ul_output){.path = path};
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode)) {
        output->stream = fopen(path, "we");
        return output->stream ? UNLURK_OK : cannot_write(ctx, path);
    }
    if (!realpath(path, output->target))
        snprintf(output->target, sizeof output->target, "%s", path);
    for (int attempt = 0; attempt < 100 && !output->stream; attempt++) {
        snprintf(output->temporary, sizeof output->temporary, "%s.%ld-%d.part", output->target,
                 (long)getpid(), attempt);
        output->stream = fopen(output->temporary, "wxe");
        if (!output->stream && errno != EEXIST)
            break;
    }
    if (!output->stream) {
        output->temporary[0] = '\0';
        return cannot_write(ctx, path);
    }
    /* A private file stays private when it is replaced. */
    if (exists)
        fchmod(fileno(output->stream), existing.st_mode & 0777);
    return UNLURK_OK;
}

unlurk_status ul_outputs_finish(unlurk_context *ctx, ul_output *outputs, size_t count,
                                unlurk_status status) {
    for (ul_output *output = outputs; output < outputs + count; output++) {
        if (!output->stream)
            continue;
        const bool failed = ferror(output->stream);
        if ((fclose(output->stream) != 0 || failed) && status == UNLURK_OK)
            status = cannot_write(ctx, output->path);
    }
    for (ul_output *output = outputs; output < outputs + count; output++) {
        if (!output->temporary[0])
            continue;
        if (status == UNLURK_OK && rename(output->temporary, output->target) != 0)
            status = cannot_write(ctx, output->path);
        if (status != UNLURK_OK)
            unlink(output->temporary);
    }
    return status;
}
