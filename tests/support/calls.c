#include "tests/support/calls.h"
#include "host/cli/arguments.h"
#include "host/core/method.h"

#include <ftw.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 100 };

const ul_backend *forced_backend;
const struct ul_cuda_module *forced_module;
const void *forced_tuning;

ul_arena test_arena;

static char sandbox[] = "/tmp/unlurk-test-XXXXXX";
static unlurk_result **results;
static size_t result_count;

void enter_sandbox(void) {
    cr_assert(mkdtemp(sandbox) && chdir(sandbox) == 0);
    /* Tests that are carried to another machine take their data along. */
    const char *data = getenv("UNLURK_TEST_DATA");
    cr_assert(symlink(UL_SOURCE_DIR "/../shared/data", "shared") == 0 &&
              symlink(data ? data : UL_SOURCE_DIR "/tests/data", "data") == 0);
    setenv("UNLURK", UL_PROGRAM, 1);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    return remove(path);
}

void leave_sandbox(void) {
    while (result_count > 0)
        unlurk_result_free(results[--result_count]);
    ul_arena_clear(&test_arena);
    nftw(sandbox, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void force_thresholds(const char *list) {
    setenv("UNLURK_THRESHOLDS", list, 1);
}

void need_shared_data(void) {
    if (access("shared/SOURCES.md", R_OK) != 0)
        cr_skip_test("the real studies are not here");
}

/* The formatted arguments of the function that uses this, as `name`. */
#define FORMATTED(name, format)                                                                    \
    UL_TEXT(name);                                                                                 \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    ul_vprint(&(name), format, arguments);                                                         \
    va_end(arguments)

static void split_words(char *line, char **words) {
    for (line += strspn(line, " "); *line; line += strspn(line, " ")) {
        const bool quoted = *line == '\'';
        *words++ = line + quoted;
        line = strchrnul(line + quoted, quoted ? '\'' : ' ');
        if (*line)
            *line++ = '\0';
    }
    *words = NULL;
}

static reply run_line(const char *line) {
    char *words[MOST_WORDS];
    split_words(ul_copy_text(&test_arena, line), words);
    const command chosen = find_command(words[0]);
    invocation asked = {.command = &chosen};
    cr_assert(chosen.name, "no command in: %s", line);
    unlurk_context_create(&asked.context);
    unlurk_options_create(asked.context, &asked.options);
    unlurk_data_create(asked.context, &asked.data);
    asked.context->forced_backend = forced_backend;
    asked.context->forced_module = forced_module;
    asked.context->tuning = forced_tuning;

    reply answer = {.status = read_arguments(&asked, words + 1)};
    if (answer.status == UNLURK_OK)
        answer.status = run_method(&asked, &answer.result);
    answer.error =
        ul_copy_text(&test_arena, *asked.error ? asked.error : unlurk_last_error(asked.context));
    results = ul_reallocate(&test_arena, results, result_count + 1, sizeof(unlurk_result *));
    results[result_count++] = answer.result;
    unlurk_data_free(asked.data);
    unlurk_options_free(asked.options);
    unlurk_context_free(asked.context);
    return answer;
}

reply try_call(const char *format, ...) {
    FORMATTED(line, format);
    return run_line(line.data);
}

unlurk_result *call(const char *format, ...) {
    FORMATTED(line, format);
    const reply answer = run_line(line.data);
    cr_assert(answer.status == UNLURK_OK, "%s\n%s", line.data, answer.error);
    return answer.result;
}

void expect_refusal(const char *part, const char *format, ...) {
    FORMATTED(line, format);
    const reply answer = run_line(line.data);
    cr_expect((answer.status == UNLURK_ERR_ARGUMENT || answer.status == UNLURK_ERR_DATA) &&
                  !answer.result && strstr(answer.error, part),
              "%.300s\ngave status %d and '%s', not '%s'", line.data, answer.status, answer.error,
              part);
}

double number(const unlurk_result *result, const char *format, ...) {
    FORMATTED(path, format);
    cr_expect(result && ul_find(result->tree, path.data), "there is no %s", path.data);
    return unlurk_result_number(result, path.data);
}

bool has(const unlurk_result *result, const char *format, ...) {
    FORMATTED(path, format);
    return ul_find(result->tree, path.data);
}

const char *text(const unlurk_result *result, const char *format, ...) {
    FORMATTED(path, format);
    cr_expect(result && ul_find(result->tree, path.data), "there is no %s", path.data);
    const char *found = unlurk_result_text(result, path.data);
    return found ? found : "";
}

void expect_in_order(const char *whole, const char *earlier, const char *later) {
    const char *first = strstr(whole, earlier), *second = strstr(whole, later);
    cr_expect(first && second && first < second, "no '%s' before '%s' in: %.2000s", earlier, later,
              whole);
}

static const char *rendered_within(unlurk_result *result, unlurk_format format, size_t columns) {
    unlurk_context context = ul_plain_context();
    const char *made = NULL;
    unlurk_context_set_columns(&context, columns);
    cr_assert_eq(unlurk_result_render(&context, result, format, &made), UNLURK_OK);
    return ul_copy_text(&test_arena, made);
}

const char *rendered(unlurk_result *result, unlurk_format format) {
    return rendered_within(result, format, 2000);
}

const char *screen_of(unlurk_result *result, size_t columns) {
    return rendered_within(result, UNLURK_FORMAT_TEXT, columns);
}

static size_t messages_with(const unlurk_result *result, const char *list, const char *part) {
    size_t count = 0;
    for (size_t i = 0; i < unlurk_result_count(result, list); i++)
        count += strstr(text(result, "%s/%zu", list, i), part) != NULL;
    return count;
}

size_t warnings_with(const unlurk_result *result, const char *part) {
    return messages_with(result, "warnings", part);
}

size_t notes_with(const unlurk_result *result, const char *part) {
    return messages_with(result, "notes", part);
}

unlurk_status write_report(const unlurk_result *result, const char *directory) {
    return unlurk_result_write_report(NULL, result, directory);
}

bool is_close(double got, double wanted, double tolerance) {
    return fabs(got - wanted) <= tolerance * fmax(1.0, fabs(wanted));
}

void expect_same_estimates(const unlurk_result *got, const unlurk_result *wanted,
                           double tolerance) {
    static const char *const KEYS[] = {"estimate",       "std_error",     "band_low",
                                       "boot_std_error", "boot_conf_low", "boot_band_high",
                                       "boot_failed"};
    const size_t points = unlurk_result_count(wanted, "points");
    size_t compared = 0;
    cr_assert_eq(unlurk_result_count(got, "points"), points);
    for (size_t i = 0; i < (points ? points : 1); i++) {
        const char *at = points ? ul_format(&test_arena, "points/%zu/", i) : "";
        cr_expect_str_eq(text(got, "%sstatus", at), text(wanted, "%sstatus", at));
        for (size_t k = 0; k < UL_COUNT(KEYS); k++) {
            cr_expect_eq(has(got, "%s%s", at, KEYS[k]), has(wanted, "%s%s", at, KEYS[k]));
            if (!has(wanted, "%s%s", at, KEYS[k]))
                continue;
            const double a = number(got, "%s%s", at, KEYS[k]),
                         b = number(wanted, "%s%s", at, KEYS[k]);
            cr_expect(isnan(b) ? isnan(a) : is_close(a, b, tolerance), "%s%s is %.15g, not %.15g",
                      at, KEYS[k], a, b);
            compared += isnan(b) ? 0 : 1;
        }
    }
    cr_expect_gt(compared, 0, "there was no estimate to compare");
}

finished shell(const char *format, ...) {
    FORMATTED(line, format);
    // NOLINTNEXTLINE(cert-env33-c): the shell is what is being tested through.
    const int status = system(ul_format(&test_arena, "(%s) >.out 2>.err", line.data));
    return (finished){WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text(".out"),
                      read_text(".err")};
}

finished capped(const char *line) {
#ifdef __SANITIZE_ADDRESS__
    const char *memory = "export ASAN_OPTIONS=hard_rss_limit_mb=1000"; /* ASan maps terabytes. */
#else
    const char *memory = "ulimit -v 1000000";
#endif
    return shell("%s; ulimit -t 60; export OMP_NUM_THREADS=2 OPENBLAS_NUM_THREADS=1; %s", memory,
                 line);
}

void write_bytes(const char *path, const void *bytes, size_t length) {
    FILE *file = fopen(path, "wb");
    cr_assert(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0,
              "cannot write %s", path);
}

void write_text(const char *path, const char *content) {
    write_bytes(path, content, strlen(content));
}

char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    cr_assert(file, "cannot read %s", path);
    fseek(file, 0, SEEK_END);
    const size_t length = (size_t)ftell(file);
    char *content = ul_allocate(&test_arena, length + 1, 1);
    rewind(file);
    cr_assert_eq(fread(content, 1, length, file), length);
    fclose(file);
    return content;
}

void expect_same_tree(const json_t *got, const json_t *wanted, const char *key, double tolerance) {
    const char *name = NULL;
    json_t *value = NULL;
    size_t index = 0;
    cr_assert(got && json_typeof(got) == json_typeof(wanted) &&
                  json_array_size(got) == json_array_size(wanted),
              "at %s", key);
    json_object_foreach ((json_t *)wanted, name, value)
        expect_same_tree(json_object_get(got, name), value, name, tolerance);
    json_array_foreach (wanted, index, value)
        expect_same_tree(json_array_get(got, index), value, key, tolerance);
    if (json_is_real(wanted))
        cr_expect(is_close(json_real_value(got), json_real_value(wanted), tolerance),
                  "%s is %.15g, not %.15g", key, json_real_value(got), json_real_value(wanted));
    else if (!json_is_object(wanted) && !json_is_array(wanted))
        cr_expect(json_equal(got, wanted), "%s differs: %s", key,
                  json_is_string(got) ? json_string_value(got) : "");
}

size_t expect_same_points(const unlurk_result *got, const unlurk_result *exact, const char *list,
                          double least) {
    static const char *const KEYS[] = {"estimate", "conf_low", "conf_high", "band_low"};
    size_t lost = 0;
    cr_assert_gt(unlurk_result_count(exact, list), 0);
    for (size_t i = 0; i < unlurk_result_count(exact, list); i++) {
        const char *status = text(exact, "%s/%zu/status", list, i);
        cr_expect_str_eq(text(got, "%s/%zu/status", list, i), status, "%s/%zu is not %s", list, i,
                         status);
        lost += strcmp(status, "ok") != 0;
        for (size_t k = 0; k < UL_COUNT(KEYS) && strcmp(status, "ok") == 0 &&
                           has(exact, "%s/%zu/%s", list, i, KEYS[k]);
             k++) {
            const double miss = fabs(number(got, "%s/%zu/%s", list, i, KEYS[k]) -
                                     number(exact, "%s/%zu/%s", list, i, KEYS[k])),
                         allowed = fmax(least, 0.01 * number(exact, "%s/%zu/std_error", list, i));
            cr_expect(miss <= allowed, "%s/%zu/%s is off by %g of what is allowed", list, i,
                      KEYS[k], miss / allowed);
        }
    }
    return lost;
}
