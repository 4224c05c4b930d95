#include "host/ranks/ranks.h"
#include "host/platform/modules.h"

#include <errno.h>

unlurk_status unlurk_context_join_ranks(unlurk_context *context) {
    if (!context || context->mpi)
        return UL_BAD_CALL(context,
                           "unlurk_context_join_ranks needs a context that has not joined yet");
    const void *address = NULL;
    const char *reason = "";
    const int fault =
        ul_load_module((ul_module){UL_MPI_MODULE_FILE, UL_MPI_MODULE_SYMBOL, .is_global = true},
                       &address, &reason);
    if (fault == ENOENT)
        return UL_BAD_CALL(context, "unlurk was built without MPI; install libopenmpi-dev and "
                                    "build it again, or run it without mpirun");
    const ul_mpi_module *module = address;
    if (!module || strcmp(module->version, UL_VERSION) != 0)
        return UL_BAD_CALL(context, "the MPI module does not load (%s); build unlurk again",
                           module ? "it is from another release" : reason);
    if (!module->join(&context->place))
        return UL_BAD_CALL(context, "MPI does not start, or was already started in this process");
    context->mpi = module;
    return UNLURK_OK;
}

int unlurk_context_leave_ranks(unlurk_context *context, unlurk_status status) {
    if (!context || !context->mpi)
        return true;
    const ul_mpi_module *module = context->mpi;
    context->mpi = NULL;
    context->place = UL_ALONE;
    return module->leave(status != UNLURK_OK);
}

void ul_sum_shards(const unlurk_context *ctx, double *values, size_t count) {
    if (ctx->sharded)
        ctx->mpi->reduce(values, count, UL_SUM);
}

void ul_max_shards(const unlurk_context *ctx, double *values, size_t count) {
    if (ctx->sharded)
        ctx->mpi->reduce(values, count, UL_MAXIMUM);
}

unlurk_status ul_unite_shards(unlurk_context *ctx, ul_dictionary *dictionary) {
    const size_t own_count = dictionary->count;
    for (int from = 0; ctx->sharded && from < ctx->place.size; from++) {
        UL_SCRATCH(scratch);
        UL_TEXT(packed);
        for (size_t i = 0; from == ctx->place.rank && i < own_count; i++) {
            const ul_span *key = &dictionary->entries[i].key;
            const size_t head[2] = {key->length, dictionary->entries[i].first_seen};
            ul_append(&packed, (const char *)head, sizeof head);
            ul_append(&packed, key->start, key->length);
        }
        if (packed.failed)
            return UL_NO_MEMORY(ctx);
        size_t size = packed.length, head[2] = {0};
        char *keys = packed.data;
        ctx->mpi->broadcast(&size, sizeof size, from);
        if (!keys)
            UL_NEW(ctx, &scratch, keys, size);
        ctx->mpi->broadcast(keys, size, from);
        for (size_t at = 0; at < size; at += sizeof head + head[0]) {
            memcpy(head, keys + at, sizeof head);
            const int64_t number =
                ul_dictionary_add(dictionary, (ul_span){keys + at + sizeof head, head[0]}, head[1]);
            if (number < 0)
                return UL_NO_MEMORY(ctx);
            dictionary->entries[number].first_seen =
                ul_smaller(dictionary->entries[number].first_seen, head[1]);
        }
    }
    return UNLURK_OK;
}

static ul_share share_of(const unlurk_context *ctx, size_t rank, size_t replicates) {
    const size_t ranks = (size_t)ctx->place.size;
    /* Rounded up, so that the first rank, which reports, always has some. */
    return (ul_share){(replicates * rank + ranks - 1) / ranks,
                      (replicates * (rank + 1) + ranks - 1) / ranks};
}

ul_share ul_own_share(const unlurk_context *ctx, size_t replicates) {
    return share_of(ctx, (size_t)ctx->place.rank, replicates);
}

void ul_exchange_shares(const unlurk_context *ctx, double *values, size_t replicates) {
    for (int from = 0; ctx->mpi && from < ctx->place.size; from++) {
        const ul_share share = share_of(ctx, (size_t)from, replicates);
        ctx->mpi->broadcast(values + share.begin, (share.end - share.begin) * sizeof *values, from);
    }
}
