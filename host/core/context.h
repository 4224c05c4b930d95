/* The context: errors, warnings and progress of the call under way. */
#pragma once

#include "host/core/arena.h"
#include "host/core/limits.h"
#include "host/core/place.h"
#include "host/core/text.h"
#include "host/platform/crowding.h"
#include "kernels/backend.h"

/* Nearly every file needs these, and takes them from here. */
#include <jansson.h>
#include <math.h>
#include <string.h>

struct ul_report;

struct unlurk_context {
    char error[1024];
    unlurk_progress progress;
    void *progress_user;
    unlurk_preview preview;
    void *preview_user;
    /* Adds warnings to a result whose report is planned; or NULL. */
    void (*check_report)(unlurk_context *ctx, const json_t *result, const struct ul_report *report);
    size_t columns; /* of the text; 0 for the default */
    /* Puts a message in the words of the caller's language; NULL for the shell's. */
    void (*reword)(const char *message, ul_text *out);

    const struct ul_mpi_module *mpi; /* NULL unless it has joined the ranks */
    ul_place place;
    ul_thresholds thresholds;

    /* Of the call under way. */
    int threads, team; /* the most, and those to use at the moment */
    bool yields;       /* to other work on the cores */
    ul_crowding crowding;
    bool sharded;                   /* Each rank holds only some of the rows. */
    json_t *files;                  /* how each was read; NULL until one is */
    json_t *labels, *unused_labels; /* by name; and those given that no column has matched */
    json_t *warnings;               /* NULL while they and the notes are not wanted */
    json_t *notes;
    bool out_of_memory; /* while a result was being built */
    bool cancelled;
    bool holds_stage; /* so that the parts of one step do not show as steps */
    char hint[300];   /* what may be behind a refusal of the data, or "" */

    /* Another thread may be watching these. */
    const char *_Atomic stage;
    _Atomic double fraction;
    _Atomic bool interrupted;

    /* Tests and benchmarks may force a back end and its settings. */
    const ul_backend *forced_backend;
    const struct ul_cuda_module *forced_module; /* "auto" then tries it at any size. */
    const void *tuning;
};

/* Every context starts as this: one thread, in one process. */
unlurk_context ul_plain_context(void);

/* Only the tests set this, which changes a new context's thresholds. */
extern void (*ul_force_thresholds)(ul_thresholds *thresholds);

void ul_set_error(unlurk_context *ctx, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Records the message and yields the status. */
#define UL_FAIL(ctx, status, ...) (ul_set_error(ctx, __VA_ARGS__), (unlurk_status)(status))
#define UL_BAD_CALL(ctx, ...) UL_FAIL(ctx, UNLURK_ERR_ARGUMENT, __VA_ARGS__)
#define UL_BAD_DATA(ctx, ...) UL_FAIL(ctx, UNLURK_ERR_DATA, __VA_ARGS__)
#define UL_NO_MEMORY(ctx)                                                                          \
    UL_FAIL(ctx, UNLURK_ERR_MEMORY, "out of memory; use fewer rows, columns or points")

/* These return from the function that uses them if they fail. */
#define UL_TRY(call)                                                                               \
    do {                                                                                           \
        const unlurk_status ul_tried = (call);                                                     \
        if (ul_tried != UNLURK_OK)                                                                 \
            return ul_tried;                                                                       \
    } while (0)

#define UL_KEEP(ctx, pointer, allocation)                                                          \
    do {                                                                                           \
        void *const ul_kept = (allocation);                                                        \
        if (!ul_kept)                                                                              \
            return UL_NO_MEMORY(ctx);                                                              \
        (pointer) = ul_kept;                                                                       \
    } while (0)

#define UL_NEW(ctx, arena, pointer, count)                                                         \
    UL_KEEP(ctx, pointer, ul_allocate(arena, count, sizeof(__typeof__(*(pointer)))))
#define UL_COPY(ctx, arena, pointer, array, count)                                                 \
    UL_KEEP(ctx, pointer, ul_duplicate(arena, array, count, sizeof(__typeof__(*(pointer)))))
#define UL_GROW(ctx, arena, pointer, count)                                                        \
    UL_KEEP(ctx, pointer, ul_reallocate(arena, pointer, count, sizeof(__typeof__(*(pointer)))))

#define UL_APPEND(ctx, arena, list, count, ...)                                                    \
    do {                                                                                           \
        UL_GROW(ctx, arena, list, (count) + 1);                                                    \
        (list)[(count)++] = (__VA_ARGS__);                                                         \
    } while (0)

/* These declare a zeroed array: in an arena, or to be freed when its scope ends. */
#define UL_ARRAY(ctx, arena, name, count, type)                                                    \
    __typeof__(type) *name = NULL; /* NOLINT(bugprone-macro-parentheses): a declaration */         \
    UL_NEW(ctx, arena, name, count)
#define UL_TEMPORARY(ctx, name, count, type)                                                       \
    UL_SCRATCH(name##_arena);                                                                      \
    UL_ARRAY(ctx, &name##_arena, name, count, type)

#define UL_COUNT(array) (sizeof(array) / sizeof *(array))

/* Keeps a likely cause, to be added to any later refusal of the data. */
void ul_hint(unlurk_context *ctx, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A warning that was already given is not repeated. */
void ul_warn(unlurk_context *ctx, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* What a reader should know, though it is routine. */
void ul_note(unlurk_context *ctx, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Makes a call with no warnings or notes, for work on a model that the user did not ask about. */
#define UL_QUIETLY(ctx, call)                                                                      \
    __extension__({                                                                                \
        json_t *const ul_heard = (ctx)->warnings;                                                  \
        (ctx)->warnings = NULL;                                                                    \
        const __auto_type ul_quiet = (call);                                                       \
        (ctx)->warnings = ul_heard;                                                                \
        ul_quiet;                                                                                  \
    })

/* Tells the caller where the work stands, and fails if the caller wants to stop. */
unlurk_status ul_progress(unlurk_context *ctx, const char *stage, size_t done, size_t total);

/* Fails if the caller wants to stop. */
unlurk_status ul_poll(unlurk_context *ctx);

/* One thread for under a millisecond's work. A team loses more than that when a member must wait
 * for a core, as it does while OpenBLAS's own threads start up. */
static inline int ul_threads_for(const unlurk_context *ctx, size_t operations) {
    return operations < ctx->thresholds.threaded_operations ? 1 : ctx->team;
}

static inline int ul_threads_for_rows(const unlurk_context *ctx, size_t rows) {
    return rows <= ctx->thresholds.threaded_rows ? 1 : ctx->team;
}

static inline bool ul_gains_from_pilot(const unlurk_context *ctx, size_t rows, size_t columns) {
    return rows >= ctx->thresholds.pilot_rows &&
           rows / ul_larger(columns, 1) >= ctx->thresholds.pilot_rows_a_column;
}

static inline const char *ul_plural(size_t count) {
    return count == 1 ? "" : "s";
}
