#include "tests/support/known.h"
#include "host/core/method.h"

static const double TOLERANCE = 1e-6;

static const json_t *entry_of(const unlurk_result *result, const char *estimator) {
    const json_t *found = NULL;
    UL_EACH_AT (entry, result->tree, "estimates")
        found = ul_text_at_is(entry, "estimator", estimator) ? entry : found;
    cr_assert(found, "there is no estimator %s", estimator);
    return found;
}

double estimated(const unlurk_result *result, const char *estimator, const char *key) {
    return ul_number_at(entry_of(result, estimator), key);
}

/* Returns how many values it compared. */
static size_t expect_part(const json_t *got, json_t *wanted, const char *path) {
    const char *key = NULL;
    json_t *part = NULL;
    size_t index = 0, compared = 0;
    json_object_foreach (wanted, key, part) {
        compared += expect_part(json_object_get(got, key), part,
                                ul_format(&test_arena, "%s %s", path, key));
    }
    cr_expect_eq(json_array_size(got), json_array_size(wanted), "%s", path);
    json_array_foreach (wanted, index, part) {
        compared += expect_part(json_array_get(got, index), part, path);
    }
    if (json_is_object(wanted) || json_is_array(wanted))
        return compared;
    cr_expect(json_is_number(wanted)
                  ? is_close(ul_number_at(got, ""), json_number_value(wanted), TOLERANCE)
                  : json_equal(got, wanted),
              "%s is %.12g, not %.12g", path, json_number_value(got), json_number_value(wanted));
    return 1;
}

void expect_known(const char *path, bool real) {
    json_auto_t *cases = json_load_file(path, 0, NULL);
    size_t compared = 0;
    UL_EACH_AT (known, cases, "") {
        const char *line = ul_text_at(known, "call"), *key = NULL;
        if ((strstr(line, "shared/") != NULL) != real)
            continue;
        const unlurk_result *result = call("%s", line);
        json_t *part = NULL;
        json_object_foreach (ul_at(known, "estimates"), key, part) {
            compared += expect_part(entry_of(result, key), part,
                                    ul_format(&test_arena, "%s: %s", line, key));
        }
        json_object_foreach ((json_t *)known, key, part) {
            if (strcmp(key, "call") != 0 && strcmp(key, "estimates") != 0)
                compared += expect_part(ul_at(result->tree, key), part, line);
        }
    }
    cr_expect_gt(compared, 0);
}
