/* The program as a shell meets it. */
#include "tests/support/studies.h"

SUITE(program);

Test(program, exit_statuses_and_streams) {
    write_study("study.csv", 200, 1);
    const finished good = shell("sed 2s/^[^,]*// study.csv | \"$UNLURK\" fit - --outcome y "
                                "--treatment z --covariates x1 --json" AT_ONE);
    json_t *parsed = json_loads(good.out, 0, NULL);
    cr_expect(good.status == 0 && json_is_real(json_object_get(parsed, "p_value")) &&
              json_array_size(json_object_get(parsed, "warnings")) == 1);
    json_decref(parsed);
    expect_holds(good.err, "warning: dropped 1 of 200");

    const finished wrong = shell("\"$UNLURK\" fit " STUDY ",nothing" AT_ONE);
    cr_expect(wrong.status == 2 && !*wrong.out && strstr(wrong.err, "no column 'nothing'"));
    const char *no_root =
        "study.csv --outcome score --treatment z --u-support 0,1 --c-gamma 1 --c-delta 500";
    const finished lost = shell("\"$UNLURK\" fit %s", no_root);
    cr_expect(lost.status == 1 && strstr(lost.out, "status") && !strstr(lost.out, "estimate ("));
    cr_expect_eq(shell("\"$UNLURK\" sweep %s", no_root).status, 1);
    cr_expect_eq(shell("\"$UNLURK\" sweep %s,1", no_root).status, 0);
    cr_expect_eq(shell("\"$UNLURK\" fit " STUDY AT_ONE " >/dev/full").status, 1);
    cr_expect_eq(shell("\"$UNLURK\" simulate beta-u -o absent/x.csv").status, 1);
    cr_expect_eq(shell("\"$UNLURK\"").status, 2);
    cr_expect_eq(shell("\"$UNLURK\" fti").status, 2);
    cr_expect_str_eq(shell("\"$UNLURK\" --version").out, "unlurk " UL_VERSION "\n");
}

Test(program, the_example_in_every_commands_help_runs) {
    shell("\"$UNLURK\" simulate beta-u --n 150 -o study.csv");
    cr_assert(unlurk_command_at(0));
    for (size_t i = 0; unlurk_command_at(i); i++) {
        const char *name = unlurk_command_at(i);
        const finished ran = shell("\"$UNLURK\" %s --help | sed '1,/^Example:/d' >example.sh && "
                                   "grep -q 'unlurk %s' example.sh && "
                                   "PATH=$(dirname \"$UNLURK\"):$PATH sh -e example.sh",
                                   name, name);
        cr_expect_eq(ran.status, 0, "%s: %s", name, ran.err);
    }
}

Test(program, a_long_sweep_shows_progress_on_a_terminal_and_stops_on_ctrl_c) {
    write_study("study.csv", 20000, 2);
    const char *sweep =
        "\"$UNLURK\" sweep " STUDY " --c-gamma 0:2:200 --c-delta 0:2:200 --exact --json";
    const finished piped = shell("timeout --preserve-status -k 20 -s INT 2 %s", sweep);
    cr_expect(piped.status == 1 && !*piped.out, "status %d", piped.status);
    cr_expect_str_eq(piped.err, "unlurk: interrupted\n");
    expect_holds(
        shell("script -qec 'timeout --foreground -s INT 3 %s' /dev/null </dev/null", sweep).out,
        "% solving the grid");
}

Test(program, cuda_runs_or_says_why_not_and_is_never_linked) {
    write_study("study.csv", 100, 3);
    const finished asked = shell("\"$UNLURK\" fit " STUDY AT_ONE " --backend cuda");
    if (strstr(shell("\"$UNLURK\" backends --csv").out, "cuda,true"))
        cr_expect_eq(asked.status, 0);
    else
        cr_expect(asked.status == 1 &&
                      (strstr(asked.err, "not built") || strstr(asked.err, "no driver") ||
                       strstr(asked.err, "no device")),
                  "%s", asked.err);
    cr_expect_str_eq(shell("ldd \"$UNLURK\" | grep -c -E 'libcu(da|blas|solver)'").out, "0\n");
}

Test(program, ctrl_c_ends_a_large_factorisation) {
    shell("awk 'BEGIN { print \"y,z,g,h\"; for (i = 0; i < 9000; i++) print sin(i) \",\" cos(3 * "
          "i) \",g\" i %% 2400 \",h\" int(i / 4) }' >wide.csv");
    const finished ran = shell("timeout --preserve-status -k 20 -s INT 2 \"$UNLURK\" fit wide.csv "
                               "--outcome y --treatment z --covariates g,h" AT_ONE);
    cr_expect(ran.status == 1 && strstr(ran.err, "unlurk: interrupted"), "status %d: %s",
              ran.status, ran.err);
}

Test(program, too_many_threads_for_the_address_space_become_fewer) {
    write_study("study.csv", 30000, 4);
    const finished ran = capped("\"$UNLURK\" fit " STUDY AT_ONE " --threads 128 --csv");
    cr_expect_eq(ran.status, 0, "%s", ran.err);
    cr_expect_str_eq(ran.out, shell("\"$UNLURK\" fit " STUDY AT_ONE " --threads 1 --csv").out);
}

Test(program, an_output_that_cannot_be_written_is_found_before_the_data_is_read) {
    write_text("file", "");
    const finished ran =
        shell("\"$UNLURK\" bound absent.csv --outcome y --treatment z -o file/report");
    cr_expect(ran.status == 1 && strstr(ran.err, "cannot write the report to file/report"), "%s",
              ran.err);
    shell("\"$UNLURK\" bound absent.csv --outcome y --treatment z -o new/report");
    cr_expect_str_eq(shell("ls -A | grep -c -e new -e unlurk-").out, "0\n");
}

Test(program, a_script_that_the_pdf_font_lacks_is_named) {
    write_study("study.csv", 200, 5);
    shell("sed '1s/x1/年齢/; 1s/x2/größe/' study.csv >named.csv");
    const char *bound =
        "\"$UNLURK\" bound named.csv --outcome y --treatment z -o report --covariates";
    expect_holds(shell("%s 年齢", bound).err, "font lacks the script of '年齢'");
    cr_expect(!strstr(shell("%s größe", bound).err, "font"));
}
