#include "host/core/output_file.h"

#include <errno.h>

const char *ul_fault_words(int fault) {
    return fault == ENOSPC  ? "the disk is full; free some space, or write to another"
           : fault == EBUSY ? "another program has it open; close it there"
           : ul_is_over_quota(fault)
               ? "your share of the disk is full; free some space, or write to another"
               : strerror(fault);
}

static unlurk_status cannot_write(unlurk_context *ctx, const char *path, int fault) {
    return UL_FAIL(ctx, UNLURK_ERR_OUTPUT, "cannot write %s: %s", path, ul_fault_words(fault));
}

unlurk_status ul_output_open(unlurk_context *ctx, const char *path, ul_output *output) {
    *output = (ul_output){.path = path};
    output->stream = ul_open_replacement(path, &output->file);
    return output->stream ? UNLURK_OK : cannot_write(ctx, path, errno);
}

unlurk_status ul_output_write(unlurk_context *ctx, const ul_output *output, const ul_text *text) {
    return fwrite(ul_text_of(text), 1, text->length, output->stream) == text->length
               ? UNLURK_OK
               : cannot_write(ctx, output->path, errno);
}

unlurk_status ul_outputs_finish(unlurk_context *ctx, ul_output *outputs, size_t count,
                                unlurk_status status) {
    for (ul_output *output = outputs; output < outputs + count; output++) {
        if (!output->stream)
            continue;
        const bool failed = ferror(output->stream);
        if ((fclose(output->stream) != 0 || failed) && status == UNLURK_OK)
            status = cannot_write(ctx, output->path, errno);
    }
    for (ul_output *output = outputs; output < outputs + count; output++) {
        const ul_replacement *file = &output->file;
        const int fault =
            *file->temporary && status == UNLURK_OK ? ul_rename(file->temporary, file->target) : 0;
        if (fault)
            status = cannot_write(ctx, output->path, fault);
        if (*file->temporary && status != UNLURK_OK)
            ul_remove(file->temporary);
    }
    return status;
}
