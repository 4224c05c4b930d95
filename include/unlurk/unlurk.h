/* unlurk: how strong would a hidden confounder have to be to overturn a result?
 *
 * Put data in an unlurk_data and settings in an unlurk_options, call a method, and read or render
 * the unlurk_result. The library never prints or exits. A call that fails leaves its outputs NULL
 * or untouched, and unlurk_last_error() gives the cause and the remedy. Text is UTF-8.
 *
 * A context serves one thread at a time; separate contexts may run at once.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef UNLURK_UNLURK_H
#define UNLURK_UNLURK_H

#include <stddef.h>

#if defined(UNLURK_BUILDING_DLL)
#define UNLURK_API __declspec(dllexport)
#elif defined(__GNUC__)
#define UNLURK_API __attribute__((visibility("default")))
#else
#define UNLURK_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** Later releases may add codes. */
typedef enum {
    UNLURK_OK = 0,
    UNLURK_ERR_ARGUMENT = 1, /**< A wrong call or option. */
    UNLURK_ERR_DATA = 2,     /**< Input that cannot be read or used. */
    UNLURK_ERR_NUMERIC = 3,  /**< A computation failed. */
    UNLURK_ERR_MEMORY = 4,   /**< Out of memory. */
    UNLURK_ERR_OUTPUT = 5,   /**< A file could not be written. */
    UNLURK_ERR_DEVICE = 6,   /**< The GPU is absent, or it failed. */
    UNLURK_ERR_CANCELLED = 7 /**< The caller asked to stop. */
} unlurk_status;

typedef struct unlurk_context unlurk_context;
typedef struct unlurk_data unlurk_data;
typedef struct unlurk_options unlurk_options;
typedef struct unlurk_result unlurk_result;

/** The release, such as "0.3.0". */
UNLURK_API const char *unlurk_version(void);

/* ---- Contexts. Every _free function accepts NULL. ---- */

UNLURK_API unlurk_status unlurk_context_create(unlurk_context **context);
UNLURK_API void unlurk_context_free(unlurk_context *context);

/** Why the last failed call failed. Valid until the next call with this context. */
UNLURK_API const char *unlurk_last_error(const unlurk_context *context);

/** Called often during long work, always on the calling thread.
 * @param[in] stage     What is being done, in a few words.
 * @param[in] fraction  How much of that stage is done, from 0 to 1.
 * @return 0 to go on; anything else ends the call with UNLURK_ERR_CANCELLED. */
typedef int (*unlurk_progress)(void *user, const char *stage, double fraction);

UNLURK_API void unlurk_context_set_progress(unlurk_context *context, unlurk_progress progress,
                                            void *user);

/** Called on the calling thread when a method knows how its text will begin, and has long work
 * left. The text is valid during the call. The result's UNLURK_FORMAT_TEXT then starts with all of
 * it. */
typedef void (*unlurk_preview)(void *user, const char *text);

UNLURK_API void unlurk_context_set_preview(unlurk_context *context, unlurk_preview preview,
                                           void *user);

/** The width that UNLURK_FORMAT_TEXT and the preview keep within, in characters. It is 80 at
 * first, and one under 40 counts as 40. */
UNLURK_API void unlurk_context_set_columns(unlurk_context *context, size_t columns);

/** Has errors, warnings and reports name options as a reader types them.
 * @param[in] name  "shell", as at first; "r" or "python". */
UNLURK_API unlurk_status unlurk_context_set_language(unlurk_context *context, const char *name);

/** These two let one thread watch a call that another runs, with no callback. They alone may be
 * used while the context is busy. The first ends the call under way, or else the next one, with
 * UNLURK_ERR_CANCELLED. The second gives what a callback would be told; the text is never freed.
 * @param[out] fraction  May be NULL. */
UNLURK_API void unlurk_context_interrupt(unlurk_context *context);
UNLURK_API const char *unlurk_context_stage(const unlurk_context *context, double *fraction);

/** Under mpirun: starts MPI, so that this context's methods share their work with the other ranks.
 * Every rank must then make the same calls, and gets the same results. Once in a process. */
UNLURK_API unlurk_status unlurk_context_join_ranks(unlurk_context *context);

/** Ends MPI, and does nothing if it was not joined. Call it after the last method, or at once when
 * one fails, and end the process if it did: the other ranks may be waiting.
 * @param[in] status  That of the last call.
 * @return Non-zero on the one rank that should report the result or the error. */
UNLURK_API int unlurk_context_leave_ranks(unlurk_context *context, unlurk_status status);

/* ---- Data: one table, several that are imputations of one study, or the two of tsiv. ---- */

UNLURK_API unlurk_status unlurk_data_create(unlurk_context *context, unlurk_data **data);
UNLURK_API void unlurk_data_free(unlurk_data *data);

/** Adds a file as a table; "-" is standard input. Each method reads the columns that it needs. */
UNLURK_API unlurk_status unlurk_data_add_file(unlurk_context *context, unlurk_data *data,
                                              const char *path);

/** Adds an empty table, which the next four functions fill. */
UNLURK_API unlurk_status unlurk_data_add_table(unlurk_context *context, unlurk_data *data,
                                               size_t rows);

/** Copies a column into the last table. NaN is a missing value. */
UNLURK_API unlurk_status unlurk_data_add_numbers(unlurk_context *context, unlurk_data *data,
                                                 const char *name, const double *values);

/** Copies a factor into the last table. A code indexes `levels`; a negative one is missing. */
UNLURK_API unlurk_status unlurk_data_add_factor(unlurk_context *context, unlurk_data *data,
                                                const char *name, const int *codes,
                                                const char *const *levels, size_t level_count);

/** Gives labels to values of the last column, which must hold numbers. As in a Stata or SPSS file,
 * they stay numbers; results show the labels, and options may name them. */
UNLURK_API unlurk_status unlurk_data_label_values(unlurk_context *context, unlurk_data *data,
                                                  const double *values, const char *const *labels,
                                                  size_t count);

/** Names a column of the last table without copying it, so that messages can still suggest it. A
 * method that needs it fails, and gives the reason, such as "holds lists; unnest it first". */
UNLURK_API unlurk_status unlurk_data_skip_column(unlurk_context *context, unlurk_data *data,
                                                 const char *name, const char *reason);

/* ---- Options, named as on the command line without the dashes: "c-gamma". ---- */

UNLURK_API unlurk_status unlurk_options_create(unlurk_context *context, unlurk_options **options);
UNLURK_API void unlurk_options_free(unlurk_options *options);

/** Sets an option from its command-line text. A flag takes NULL, "true" or "false". Setting one
 * again replaces it, except that the lists of names and terms grow. */
UNLURK_API unlurk_status unlurk_options_set(unlurk_context *context, unlurk_options *options,
                                            const char *name, const char *value);

/** Sets an option that takes a number or a list of them. */
UNLURK_API unlurk_status unlurk_options_set_numbers(unlurk_context *context,
                                                    unlurk_options *options, const char *name,
                                                    const double *values, size_t count);

/** Describes option number `index` of a method such as "sweep", or of any method if NULL.
 * @param[out] value  A placeholder such as "COLUMN", or NULL for a flag. May be NULL.
 * @param[out] help   One line. May be NULL.
 * @return The option's name, or NULL past the last. */
UNLURK_API const char *unlurk_option_at(const char *method, size_t index, const char **value,
                                        const char **help);

/** Heading number `index` of those that group the options, the usual ones first; NULL past the
 * last. */
UNLURK_API const char *unlurk_heading_at(size_t index);

/** The heading of an option; NULL if there is no such option. */
UNLURK_API const char *unlurk_option_heading(const char *name);

/* ---- Methods. Each refuses an option that does not apply to it. `options` may be NULL. ---- */

/** The worst case over every hidden confounder: from data, from learned "predictions", or from a
 * finished "estimate", for which `data` may be NULL. */
UNLURK_API unlurk_status unlurk_bound(unlurk_context *context, const unlurk_data *data,
                                      const unlurk_options *options, unlurk_result **result);

/** unlurk_bound() for many "outcomes" and groups, as one table with a joint critical value. */
UNLURK_API unlurk_status unlurk_table(unlurk_context *context, const unlurk_data *data,
                                      const unlurk_options *options, unlurk_result **result);

/** The effect at one strength of confounding. A point with no root is still a result: see its
 * "status". */
UNLURK_API unlurk_status unlurk_fit(unlurk_context *context, const unlurk_data *data,
                                    const unlurk_options *options, unlurk_result **result);

/** The effect over a grid of strengths. */
UNLURK_API unlurk_status unlurk_sweep(unlurk_context *context, const unlurk_data *data,
                                      const unlurk_options *options, unlurk_result **result);

/** The tipping points: the least strengths of confounding that overturn the result. */
UNLURK_API unlurk_status unlurk_tip(unlurk_context *context, const unlurk_data *data,
                                    const unlurk_options *options, unlurk_result **result);

/** The whole analysis: the worst case, tipping points, a grid with its band, benchmarks and the
 * E-value. */
UNLURK_API unlurk_status unlurk_analyze(unlurk_context *context, const unlurk_data *data,
                                        const unlurk_options *options, unlurk_result **result);

/** The effect with hidden confounding removed by two negative controls. It takes one table. */
UNLURK_API unlurk_status unlurk_negcontrol(unlurk_context *context, const unlurk_data *data,
                                           const unlurk_options *options, unlurk_result **result);

/** The effect when confounders are missing not at random. It takes one table. */
UNLURK_API unlurk_status unlurk_mnar(unlurk_context *context, const unlurk_data *data,
                                     const unlurk_options *options, unlurk_result **result);

/** The effect by an instrument, from two tables: the first has the outcome, and the second the
 * treatment. An estimator that cannot be computed has a "status" other than "ok". */
UNLURK_API unlurk_status unlurk_tsiv(unlurk_context *context, const unlurk_data *data,
                                     const unlurk_options *options, unlurk_result **result);

/** How a table was read, and what its columns hold. */
UNLURK_API unlurk_status unlurk_describe(unlurk_context *context, const unlurk_data *data,
                                         const unlurk_options *options, unlurk_result **result);

/** The Monte Carlo study of a design, over "replicates" samples. */
UNLURK_API unlurk_status unlurk_simulate(unlurk_context *context, const char *design,
                                         const unlurk_options *options, unlurk_result **result);

/** Writes one sample of a design as CSV, whole or not at all: a path for each of its tables. */
UNLURK_API unlurk_status unlurk_write_sample(unlurk_context *context, const char *design,
                                             const unlurk_options *options,
                                             const char *const *paths, size_t path_count);

/** The back ends, and whether each can run here. */
UNLURK_API unlurk_status unlurk_backends(unlurk_context *context, unlurk_result **result);

/* ---- The same methods by name, for programs and packages that wrap them all. ---- */

/** The name of command number `index`, such as "fit", or NULL past the last. */
UNLURK_API const char *unlurk_command_at(size_t index);

/** @param[in] topic  "takes", which gives "data", "design" or "nothing"; or a part of the program's
 *                    help: "operands", "summary", "details", "example", "output" or "output-help".
 * @return Text that is never freed; NULL if the command has none on that topic. */
UNLURK_API const char *unlurk_command_help(const char *name, const char *topic);

/** Runs any command but one that takes a design. */
UNLURK_API unlurk_status unlurk_run(unlurk_context *context, const char *name,
                                    const unlurk_data *data, const unlurk_options *options,
                                    unlurk_result **result);

/* ---- Results: trees with the keys of the JSON output. A path is like "points/3/estimate". ---- */

UNLURK_API void unlurk_result_free(unlurk_result *result);

/** The number at a path, or 0 or 1 for a truth value; NaN if there is none. */
UNLURK_API double unlurk_result_number(const unlurk_result *result, const char *path);

/** The text at a path, owned by the result; NULL if there is none. */
UNLURK_API const char *unlurk_result_text(const unlurk_result *result, const char *path);

/** The length of the list at a path, such as "warnings"; 0 if there is none. */
UNLURK_API size_t unlurk_result_count(const unlurk_result *result, const char *path);

typedef enum {
    UNLURK_FORMAT_TEXT = 0,
    UNLURK_FORMAT_JSON = 1,
    UNLURK_FORMAT_CSV = 2,
    UNLURK_FORMAT_FIGURES = 3 /**< JSON that describes the result's figures, to draw them from. */
} unlurk_format;

/** @param[out] text  Owned by the result, and valid until it is rendered again or freed. */
UNLURK_API unlurk_status unlurk_result_render(unlurk_context *context, unlurk_result *result,
                                              unlurk_format format, const char **text);

/** Says before the work that a report will go to a directory. It fails at once if that cannot be
 * written, and the context's results then warn of any text that the report's fonts lack. */
UNLURK_API unlurk_status unlurk_context_plan_report(unlurk_context *context, const char *directory);

/** Writes the report, figures and tables of analyze, bound, sweep or a correction into a directory,
 * which is made if need be. The files are written whole or not at all. Those of an earlier report
 * there are removed, and no other file is touched. */
UNLURK_API unlurk_status unlurk_result_write_report(unlurk_context *context,
                                                    const unlurk_result *result,
                                                    const char *directory);

#ifdef __cplusplus
}
#endif

#endif
