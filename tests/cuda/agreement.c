/* Whole fits and sweeps through the cuda back end, against the reference. These run on the
 * emulation, and again on a GPU where there is one. */
#include "kernels/cpu/instruction_set.h"
#include "tests/cuda/device.h"

TestSuite(cuda, .init = enter_with_device, .fini = leave_sandbox);

#define SWEEP "sweep " STUDY " --c-gamma 0,2 --c-delta -1,1.5 --u-support 0:1:5"

Test(cuda, binary_models_at_several_block_sizes_and_row_counts) {
    static const int BLOCKS[] = {32, 96, 128, 256};
    static const size_t ROWS[] = {41, 257, 256, 597};
    for (size_t i = 0; i < UL_COUNT(BLOCKS); i++) {
        write_study("study.csv", ROWS[i], i);
        expect_as_reference(SWEEP, (ul_cuda_tuning){.block_threads = BLOCKS[i]}, 1e-9);
    }
    expect_as_reference(
        "fit " STUDY
        ",group --outcome-family probit --weights w --cluster site --c-interaction 0.5" AT_ONE,
        (ul_cuda_tuning){0}, 1e-9);
    expect_as_reference("fit study.csv --outcome y --treatment z --no-intercept" AT_ONE,
                        (ul_cuda_tuning){0}, 1e-9);
}

Test(cuda, more_slabs_than_a_branch_of_the_tree_and_more_problems_than_a_block) {
    write_study("study.csv", 2200, 8);
    expect_as_reference("sweep " STUDY " --u-support 0,1 --c-gamma 0:0.5:5 --c-delta 0.2,0.4",
                        (ul_cuda_tuning){.block_threads = 16}, 1e-9);
}

Test(cuda, the_tiles_of_every_fused_width_and_the_next) {
    for (size_t columns = 1; columns <= 29; columns++) {
        const ul_sample sample =
            random_sample((pairing){UL_LOGIT, UL_PROBIT, ""}, 150, columns, columns);
        const ul_problem problem = {
            .law = random_law(2, 0.01, 1), .c = {1.0, 0.5, 0.2}, .theta = random_theta(&sample, 1)};
        for (ul_want want = UL_WANT_SCORE; want <= UL_WANT_JACOBIAN; want++) {
            const ul_sums got = sums_on(device_backend(), NULL, &sample, &problem, want),
                          wanted = sums_on(&ul_reference_backend, NULL, &sample, &problem, want);
            cr_expect_leq(sums_gap(&got, &wanted, ul_theta_size(&sample)), 1e-10, "%zu columns",
                          columns);
        }
    }
}

Test(cuda, the_general_route_on_a_binary_model) {
    static const int BLOCKS[] = {3, 32, 100};
    write_study("study.csv", 45, 1);
    for (size_t i = 0; i < UL_COUNT(BLOCKS); i++)
        expect_as_reference("fit " STUDY AT_ONE " --u-support 0:1:4",
                            (ul_cuda_tuning){.block_threads = BLOCKS[i], .general_route = true},
                            1e-9);
    expect_as_reference("fit " STUDY " --c-gamma 0.2 --c-delta 0.2 --u-support 0:1:41",
                        (ul_cuda_tuning){.general_route = true}, 1e-9);
}

static void expect_every_pairing(ul_cuda_tuning tuning) {
    write_study("study.csv", 30, 2);
    for (size_t p = 0; p < PAIRINGS; p++)
        expect_as_reference(
            ul_format(&test_arena, "fit study.csv %s --u-support 0,1 --c-gamma 0.3 --c-delta 0.3",
                      pairing_number(p).options),
            tuning, 1e-7);
}

Test(cuda, every_pairing_of_families) {
    expect_every_pairing((ul_cuda_tuning){.block_threads = 32});
}

static const ul_cuda_tuning PANELS = {.block_threads = 32, .interpolation = UL_INTERPOLATE_ALWAYS};

Test(cuda, every_pairing_from_panels) {
    expect_every_pairing(PANELS);
}

Test(cuda, panels_for_several_problems_in_little_memory) {
    const char *line = "sweep study.csv --outcome score --treatment z --covariates x1,x2 "
                       "--u-support 0,1 --c-gamma 0.2,1 --c-delta 0.2,0.5 --draws 100";
    write_study("study.csv", 64, 2);
    for (size_t bytes = 60000; bytes < 1000000; bytes *= 4)
        expect_as_reference(line, (ul_cuda_tuning){.block_threads = 16, .work_bytes = bytes}, 1e-7);
}

/* The treatment's index spans many panels, and then two rows lie beyond them all. */
Test(cuda, many_panels_and_rows_off_the_lattice) {
    const ul_backend *cuda = device_backend();
    ul_sample sample = random_sample((pairing){UL_GAUSSIAN, UL_LOGIT, ""}, 203, 3, 1);
    double *theta = random_theta(&sample, 1);
    const ul_problem problem = {
        .law = random_law(3, 1e-6, 1), .c = {9.0, 3.0, 0.5}, .theta = theta};
    theta[1] = 0.0;
    theta[ul_theta_offset(3, UL_TREATMENT_INDEX) + 1] = 2.0;
    for (int far = 0; far < 2; far++) {
        ((double *)sample.x)[sample.stride + 7] = (far ? 1e9 : 1.0) * (sample.z[7] - 0.5);
        ((double *)sample.x)[sample.stride + 9] = (far ? 1e9 : 1.0) * (sample.z[9] - 0.5);
        const ul_sums got = sums_on(cuda, &PANELS, &sample, &problem, UL_WANT_JACOBIAN),
                      wanted = sums_on(&ul_cpu_backend,
                                       &(ul_cpu_tuning){.interpolation = UL_INTERPOLATE_NEVER},
                                       &sample, &problem, UL_WANT_JACOBIAN);
        const double gap = sums_gap(&got, &wanted, ul_theta_size(&sample));
        cr_expect_leq(gap, 1e-8, "far = %d: %g", far, gap);
    }
}

Test(cuda, data_that_passes_in_chunks_with_clusters_across_them) {
    write_study("study.csv", 203, 3);
    expect_as_reference(SWEEP " --cluster site --draws 500", (ul_cuda_tuning){.chunk_rows = 24},
                        1e-7);
    expect_as_reference(SWEEP " --cluster w", (ul_cuda_tuning){.chunk_rows = 16}, 1e-9);
    expect_as_reference(SWEEP " --cluster site", (ul_cuda_tuning){.work_bytes = 20000}, 1e-9);
    expect_as_reference("fit study.csv --outcome score --treatment z --u-support 0,1" AT_ONE,
                        (ul_cuda_tuning){.chunk_rows = 64, .block_threads = 32}, 1e-7);
}

Test(cuda, a_seed_gives_the_same_band_and_bootstrap) {
    write_study("study.csv", 101, 4);
    expect_as_reference(SWEEP " --draws 3001 --bootstrap 5 --seed 7", (ul_cuda_tuning){0}, 1e-7);
    expect_as_reference(SWEEP " --bootstrap 5 --cluster site", (ul_cuda_tuning){.chunk_rows = 32},
                        1e-7);
}

Test(cuda, clusters_of_thousands_of_rows) {
    write_study("study.csv", 9000, 3);
    for (size_t chunk_rows = 0; chunk_rows <= 4864; chunk_rows += 4864)
        expect_as_reference("sweep " STUDY " --u-support 0,1 --alpha inf --c-gamma 0.1 --c-delta "
                            "0.1,0.2 --cluster z,site --draws 100",
                            (ul_cuda_tuning){.chunk_rows = chunk_rows}, 1e-7);
}

Test(cuda, replicates_that_share_their_scores_or_go_by_the_first_order) {
    write_study("study.csv", 1500, 4);
    force_thresholds("chord_rows=0,first_order_units=0,solved_sweep_rows=0");
    expect_as_reference(
        "fit study.csv --outcome score --treatment z --covariates x1 --u-support 0,1 --c-gamma 0.2 "
        "--c-delta 0.2 --bootstrap 3 --strata group --cluster site",
        (ul_cuda_tuning){.chunk_rows = 512}, 1e-7);
    const char *line = "sweep study.csv --outcome y --treatment z --covariates x2 --u-support 0,1 "
                       "--c-gamma 0.1 --c-delta 0.1,0.2 --bootstrap 30 --alpha inf";
    write_study("study.csv", 6000, 4);
    expect_as_reference(line, (ul_cuda_tuning){.chunk_rows = 2048}, 1e-7);
    cr_expect_eq(
        number(try_on_device(line, (ul_cuda_tuning){0}).result, "bootstrap/first_order_points"), 2);
}

Test(cuda, a_band_of_several_batches) {
    write_study("study.csv", 150, 4);
    expect_as_reference(SWEEP " --c-interaction 0,0.3 --cluster site --draws 500",
                        (ul_cuda_tuning){.general_route = true,
                                         .chunk_rows = 64,
                                         .block_threads = 8,
                                         .interpolation = UL_INTERPOLATE_ALWAYS},
                        1e-7);
}

Test(cuda, imputations_separated_levels_and_the_ends_of_alpha) {
    write_study("clean.csv", 90, 5);
    shell("awk -F, -v OFS=, '$3 == \"west\" { $4 = 1 } $3 == \"south\" { $6 = 0 } 1' clean.csv "
          ">study.csv");
    expect_as_reference(SWEEP " clean.csv --covariates group --draws 200", (ul_cuda_tuning){0},
                        1e-7);
    expect_as_reference(SWEEP " clean.csv --alpha inf", (ul_cuda_tuning){.chunk_rows = 32}, 1e-9);
    const char *exact = "fit data/binary_u.csv --outcome y --treatment z --covariates x1,x2 "
                        "--c-gamma 4 --c-delta 4 --no-intercept --u-support 0,1 --alpha 0";
    expect_as_reference(exact, (ul_cuda_tuning){0}, 1e-9);
    expect_as_reference(exact, (ul_cuda_tuning){.general_route = true, .block_threads = 8}, 1e-9);
}

/* Not through a command: Newton's method would step round a wrong sum until the problem was alone.
 */
Test(cuda, a_block_whose_problems_have_different_samples) {
    const pairing families = {UL_LOGIT, UL_LOGIT, ""};
    const ul_sample samples[] = {random_sample(families, 90, 3, 1),
                                 random_sample(families, 90, 3, 2)};
    const ul_problem first = {
        .law = random_law(2, 0.01, 1), .c = {1.0, 0.5, 0.0}, .theta = random_theta(samples, 1)};
    ul_problem problems[] = {first, first};
    problems[1].sample = 1;
    char error[UL_BACKEND_ERROR_SIZE] = "";
    const ul_backend_config config = {samples, 2, 2, UL_DEFAULT_THRESHOLDS, .error = error};
    double scores[2][7], jacobians[2][7 * 7];
    ul_sums got[] = {{.score = scores[0], .jacobian = jacobians[0]},
                     {.score = scores[1], .jacobian = jacobians[1]}};
    const ul_backend *cuda = device_backend();
    void *state = NULL;
    cr_assert(cuda->open(&config, &state) == UNLURK_OK &&
                  cuda->sums(state, problems, 2, UL_WANT_JACOBIAN, got) == UNLURK_OK,
              "%s", error);
    cuda->close(state);
    for (size_t i = 0; i < 2; i++) {
        const ul_sums wanted =
            sums_on(&ul_reference_backend, NULL, &samples[i], &first, UL_WANT_JACOBIAN);
        cr_expect_leq(sums_gap(&got[i], &wanted, 7), 1e-10);
    }
}

Test(cuda, offsets_frequencies_strata_and_two_way_clusters) {
    write_study("study.csv", 120, 6);
    expect_as_reference(SWEEP " --offset dose --frequency w --draws 500", (ul_cuda_tuning){0},
                        1e-7);
    expect_as_reference(SWEEP " --strata group --cluster site --bootstrap 5",
                        (ul_cuda_tuning){.chunk_rows = 32}, 1e-7);
    expect_as_reference(SWEEP " --cluster site,group --draws 500", (ul_cuda_tuning){0}, 1e-7);
    expect_as_reference(
        "fit study.csv --outcome visits --exposure w --treatment z --u-support 0,1" AT_ONE,
        (ul_cuda_tuning){0}, 1e-7);
}

Test(cuda, a_factor_that_is_kept_as_codes) {
    write_panel("study.csv", 400, 64, 7);
    expect_as_reference("sweep " STUDY
                        ",unit --c-gamma 0.5,1 --c-delta 1 --u-support 0,1 --draws 500",
                        (ul_cuda_tuning){.chunk_rows = 128}, 1e-7);
}
