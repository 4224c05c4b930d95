/* Past each stated limit the refusal is clear, and comes within a cap on memory and time. */
#include "tests/support/studies.h"
#include "tests/support/tables.h"

SUITE(limits);

static void expect_limit(const char *part, const char *line) {
    const finished ran = capped(line);
    cr_expect(ran.status == 2 && strstr(ran.err, part), "%s\ngave status %d: %s", line, ran.status,
              ran.err);
}

Test(limits, fields_lines_and_columns) {
    expect_limit("a field is longer than the limit",
                 "(echo a,b; echo 1,2; printf 1,; head -c 2000000 /dev/zero | tr '\\0' x; echo) | "
                 "\"$UNLURK\" describe -");
    expect_limit("line 1 is longer than the limit",
                 "tr '\\0' x </dev/zero | \"$UNLURK\" describe -");
    expect_limit("line 3 is longer than the limit",
                 "(echo a,b; echo 1,2; echo '\"'; yes 1,2) | \"$UNLURK\" describe -");
    expect_limit("more columns than the limit",
                 "(seq -s, -f c%.0f 200001; seq -s, 200001) | \"$UNLURK\" describe -");
}

Test(limits, factor_levels_and_model_columns) {
    shell("awk 'BEGIN { print \"y,z,f,g\"; for (i = 0; i < 30000; i++) print i %% 2 \",\" (i %% 3 "
          "> 0) \",f\" i %% 6000 \",\" i %% 101 }' >in.csv");
    expect_limit("more levels than the limit",
                 "\"$UNLURK\" fit in.csv --outcome y --treatment z --covariates f:g" AT_ONE);
    expect_limit("more columns than the limit", "\"$UNLURK\" fit in.csv --outcome y --treatment z "
                                                "--covariates 'factor(g):factor(g)'" AT_ONE);
}

Test(limits, unpacked_size) {
    shell("(echo a,b; echo 1,2; head -c 140000000 /dev/zero | tr '\\0' '\\n') | gzip >in.gz");
    expect_limit("unpacks to more than the limit", "\"$UNLURK\" describe in.gz");
    const size_t size = 140000000;
    write_workbook("in.xlsx", memset(ul_allocate(&test_arena, size + 1, 1), ' ', size), NULL);
    expect_limit("unpacks to more than the limit", "\"$UNLURK\" describe in.xlsx");
}

Test(limits, grids_support_points_and_draws) {
    expect_limit("limit of 50000",
                 "\"$UNLURK\" sweep " STUDY " --c-gamma 0:1:1000 --c-delta 0:1:1000");
    expect_limit("limit of 50000", "\"$UNLURK\" sweep " STUDY " --c-gamma 0:1:1e15 --c-delta 1");
    expect_limit("limit of 4096",
                 "\"$UNLURK\" sweep " STUDY " --c-gamma 0:1:100 --c-delta 0:1:100 --band");
    expect_limit("limit of 501", "\"$UNLURK\" fit " STUDY AT_ONE " --u-support 0:1:1000000000");
    expect_limit("to 100000000", "\"$UNLURK\" sweep " STUDY AT_ONE " --draws 1e12");
    expect_limit("to 1000000", "\"$UNLURK\" fit " STUDY AT_ONE " --bootstrap 1e9");
}

Test(limits, columns_not_in_use_take_no_memory) {
    /* 200 million numbers would need 1.6 GB. */
    const finished ran =
        capped("wide=$(yes ,1 | head -n 5000 | tr -d '\\n'); (echo y,z$(seq -s '' -f ,c%.0f 5000); "
               "yes \"0,0$wide\n0,1$wide\n1,0$wide\n1,1$wide\" | head -n 40000) | "
               "\"$UNLURK\" fit - --outcome y --treatment z --csv" AT_ONE);
    cr_expect(ran.status == 0 && strstr(ran.out, ",40000,"), "%s", ran.err);
}
