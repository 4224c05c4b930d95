/* Calls to the library, written as command lines, in a directory of the test's own. */
#pragma once

#include "host/core/context.h"

#include <criterion/criterion.h>

void enter_sandbox(void);
void leave_sandbox(void);

/* Every test of the suite starts in an empty directory, where "shared" and "data" are links. */
#define SUITE(name) TestSuite(name, .init = enter_sandbox, .fini = leave_sandbox)

/* The real studies are not part of the project. */
void need_shared_data(void);

/* What the next calls run on, in place of the default. */
extern const ul_backend *forced_backend;
extern const struct ul_cuda_module *forced_module;
extern const void *forced_tuning;

/* For the next calls: a list like "pilot_rows=0,absorbed_levels=1000", or "" for the defaults. */
void force_thresholds(const char *list);

typedef struct {
    unlurk_status status;
    unlurk_result *result;
    const char *error;
} reply;

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

/* Words are split at spaces, except inside 'quotes'. Whatever these return lasts for the test. */
reply try_call(const char *format, ...) PRINTF_LIKE(1);
unlurk_result *call(const char *format, ...) PRINTF_LIKE(1);

/* The call must be refused as a wrong call or unusable input, with a message that holds `part`. */
void expect_refusal(const char *part, const char *format, ...) PRINTF_LIKE(2);

bool has(const unlurk_result *result, const char *format, ...) PRINTF_LIKE(2);
/* These two fail the test if the key does not exist. A null gives NaN, or "". */
double number(const unlurk_result *result, const char *format, ...) PRINTF_LIKE(2);
const char *text(const unlurk_result *result, const char *format, ...) PRINTF_LIKE(2);
/* The first wraps no line. */
const char *rendered(unlurk_result *result, unlurk_format format);
const char *screen_of(unlurk_result *result, size_t columns);
size_t warnings_with(const unlurk_result *result, const char *part);
size_t notes_with(const unlurk_result *result, const char *part);
unlurk_status write_report(const unlurk_result *result, const char *directory);

/* Within tolerance * max(1, |wanted|). NaN is close to nothing. */
bool is_close(double got, double wanted, double tolerance);

#define expect_close(got, wanted, tolerance)                                                       \
    cr_expect(is_close(got, wanted, tolerance), "%s is %.15g, not %.15g", #got, (double)(got),     \
              (double)(wanted))

#define expect_holds(whole, part) cr_expect(strstr(whole, part), "no '%s' in: %.2000s", part, whole)

/* Both parts must be there. */
void expect_in_order(const char *whole, const char *earlier, const char *later);

/* Every number and status of two fits, or of the points of two sweeps. */
void expect_same_estimates(const unlurk_result *got, const unlurk_result *wanted, double tolerance);

/* Two lists of points agree to 1% of a standard error, or to `least` if that is more. Returns how
 * many have no estimate. */
size_t expect_same_points(const unlurk_result *got, const unlurk_result *exact, const char *list,
                          double least);

/* The same keys and words, and numbers to the tolerance. */
void expect_same_tree(const json_t *got, const json_t *wanted, const char *key, double tolerance);

/* The built program, through the shell, where it is "$UNLURK". */
typedef struct {
    int status;
    const char *out, *err;
} finished;

finished shell(const char *format, ...) PRINTF_LIKE(1);

/* The same within 1 GB and a minute of processor time. */
finished capped(const char *line);

void write_bytes(const char *path, const void *bytes, size_t length);
void write_text(const char *path, const char *content);
char *read_text(const char *path);

/* Memory that lasts for the test. */
extern ul_arena test_arena;
