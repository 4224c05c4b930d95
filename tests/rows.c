/* Systems on some of another's rows keep every column that a row has. */
#include "host/solve/engine.h"
#include "tests/support/studies.h"

SUITE(rows);

enum { ROWS = 64 };

/* Rows that are all alike, but for one column that takes two values in turn. */
static ul_system system_varying_in(size_t column) {
    ul_system system = {.sample = random_sample(pairing_number(0), ROWS, 0, 1)};
    system.ordinary = random_theta(&system.sample, 1);
    for (size_t j = 0; j < UL_ROW_COLUMN_COUNT; j++) {
        double *values = ul_allocate_aligned(&test_arena, ROWS);
        for (size_t i = 0; i < ROWS; i++)
            values[i] = (double)(1 + j + (j == column ? i % 2 : 0));
        *ul_row_field(&system.sample, j) = values;
    }
    return system;
}

Test(rows, rows_that_differ_in_any_column_but_the_weight_stay_apart) {
    for (size_t column = 0; column < UL_ROW_COLUMN_COUNT; column++) {
        const ul_system system = system_varying_in(column);
        ul_system merged;
        bool worthwhile = false;
        unlurk_context ctx = ul_plain_context();
        cr_assert_eq(ul_merge_rows(&ctx, &test_arena, &system, &merged, &worthwhile), UNLURK_OK);
        cr_assert(worthwhile);
        cr_expect_eq(merged.sample.rows, column == UL_ROW_WEIGHT ? 1 : 2, "column %zu", column);
    }
}

Test(rows, a_subsample_has_its_own_copy_of_every_column) {
    const ul_system system = system_varying_in(UL_ROW_COLUMN_COUNT);
    ul_system part;
    cr_assert_eq(ul_subsample(NULL, &test_arena, &system, 8, &part), UNLURK_OK);
    for (size_t j = 0; j < UL_ROW_COLUMN_COUNT; j++)
        cr_expect(ul_row_column(&part.sample, j) != ul_row_column(&system.sample, j) &&
                  ul_row_column(&part.sample, j)[7] == (double)(1 + j));
}
