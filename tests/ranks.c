/* Runs on 2 and 3 local MPI ranks, against a single process. */
#include "host/core/method.h"
#include "tests/support/studies.h"

SUITE(ranks);

/* Open MPI does not free all that it allocates, which is not ours to check. Runs that share a
 * temporary folder can remove it from under each other. */
#define MPIRUN                                                                                     \
    "TMPDIR=$PWD ASAN_OPTIONS=detect_leaks=0 timeout 200 mpirun --allow-run-as-root "              \
    "--oversubscribe --mca "                                                                       \
    "btl self,vader --mca mpi_yield_when_idle 1"

static void need_mpi(void) {
    if (shell("command -v mpirun && test -e \"$(dirname \"$UNLURK\")/libunlurk_mpi.so\"").status !=
        0)
        cr_skip_test("MPI is not built");
}

static void expect_as_one_process(const char *line, double tolerance) {
    need_mpi();
    const unlurk_result *wanted = call("%s", line);
    for (int ranks = 2; ranks <= 3; ranks++) {
        const finished ran = shell(MPIRUN " -n %d \"$UNLURK\" %s --json", ranks, line);
        json_t *got = json_loads(ran.out, 0, NULL); /* It fails if the result is printed twice. */
        cr_assert(ran.status == 0 && got, "%s on %d ranks: %s", line, ranks, ran.err);
        expect_same_tree(got, wanted->tree, "the top", tolerance);
        json_decref(got);
    }
}

Test(ranks, a_sweep_with_its_band) {
    write_study("study.csv", 1001, 1);
    expect_as_one_process("sweep " STUDY ",group --c-gamma 0,2 --c-delta -1,1.5 --draws 2000",
                          1e-7);
    expect_as_one_process(
        "sweep study.csv --outcome y --treatment z --covariates group --c-gamma 1,2 --c-delta 1",
        1e-9);
}

Test(ranks, a_bootstrap_and_a_simulation) {
    write_study("study.csv", 300, 2);
    expect_as_one_process("sweep " STUDY " --c-gamma 0,1 --c-delta 1 --bootstrap 11", 1e-9);
    expect_as_one_process("simulate beta-u --n 200 --replicates 7", 1e-9);
}

Test(ranks, gaps_rare_levels_weights_and_clusters_that_only_some_ranks_see) {
    write_study("clean.csv", 1500, 3);
    shell("awk -F, -v OFS=, 'NR == 5 { $1 = \"\" } NR == 6 { $9 = 0 } NR == 7 { $3 = \"rare\" } NR "
          "== 8 { $3 = 12 } NR == 9 { $8 = 40 } "
          "NR > 1 { $10 = \"s\" NR %% 90 } 1' clean.csv >study.csv");
    expect_as_one_process("fit " STUDY ",group --weights w --cluster site" AT_ONE, 1e-9);
    expect_as_one_process("fit study.csv --outcome score --treatment dose --covariates x1,visits "
                          "--weights w --no-intercept --u-support 0,1" AT_ONE,
                          1e-7);
    expect_as_one_process("analyze " STUDY ",group --u-support 0,1 --grid-size 3 --draws 500",
                          1e-6);
}

Test(ranks, a_sketch_and_the_bootstraps_short_cuts) {
    write_study("study.csv", 45000, 8);
    expect_as_one_process("tip " STUDY ",group --u-support 0,1 --cluster site", 1e-6);
    expect_as_one_process(
        "sweep " STUDY " --u-support 0,1 --c-gamma 0:1:11 --c-delta 0:1:11 --bootstrap 30", 1e-7);
}

Test(ranks, a_large_fit_and_one_too_small_to_split) {
    write_study("study.csv", 70000, 4);
    expect_as_one_process("fit " STUDY " --u-support 0,1" AT_ONE, 1e-9);
    write_study("study.csv", 60, 4);
    expect_as_one_process("fit " STUDY " --cluster w" AT_ONE, 1e-9);
}

Test(ranks, an_error_on_one_rank_ends_them_all_with_its_message) {
    need_mpi();
    write_study("clean.csv", 600, 5);
    shell("awk -F, -v OFS=, 'NR == 3 { $9 = -4 } 1' clean.csv >study.csv");
    const finished alone = shell(MPIRUN " -n 3 \"$UNLURK\" fit " STUDY " --weights w" AT_ONE);
    cr_expect(alone.status == 2 && !*alone.out && strstr(alone.err, "negative weight -4"), "%d: %s",
              alone.status, alone.err);
    const finished all = shell(MPIRUN " -n 3 \"$UNLURK\" fit " STUDY ",nothing" AT_ONE);
    const char *message = strstr(all.err, "no column 'nothing'");
    cr_expect(all.status == 2 && message && !strstr(message + 1, "no column 'nothing'"), "%d: %s",
              all.status, all.err);
}

Test(ranks, each_parses_its_own_rows_and_all_agree_on_what_they_hold) {
    write_study("study.csv", 900, 7);
    shell("awk -F, -v OFS=, 'NR == 1 { print \"id\", $0, \"rare\"; next } { print NR, $0, NR %% "
          "300 == 5 ? \"b\" : \"a\" } "
          "END { gsub(/[^,]+/, 999); print \"Total\", $0, \"all\" }' study.csv >totalled.csv");
    for (int clustered = 0; clustered < 2; clustered++)
        expect_as_one_process(
            ul_format(&test_arena,
                      "bound totalled.csv --outcome score --treatment z --covariates x1,rare %s",
                      clustered ? "--cluster site" : ""),
            1e-7);
}

Test(ranks, a_factor_that_is_kept_as_codes) {
    write_panel("study.csv", 1500, 80, 8);
    expect_as_one_process("bound " STUDY ",unit", 1e-7);
    expect_as_one_process(
        "sweep " STUDY ",unit --c-gamma 1,2 --c-delta 1 --cluster site --draws 500", 1e-7);
}

Test(ranks, share_out_the_rows_of_a_table) {
    write_study("study.csv", 600, 9);
    expect_as_one_process("table study.csv --outcomes y,score --treatment z --covariates x1 --by "
                          "group,z --cluster site",
                          1e-9);
}
