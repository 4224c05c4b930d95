/* What the cuda back end does when the device fails or runs short. These need the emulation. */
#include "kernels/cpu/instruction_set.h"
#include "tests/cuda/device.h"
#include "tests/cuda/emulation/control.h"

TestSuite(cuda_failures, .init = enter_with_device, .fini = leave_sandbox);

#define SMALL                                                                                      \
    "sweep study.csv --outcome y --treatment z --covariates x1 --u-support 0,1 --c-gamma 0.1 "     \
    "--c-delta 0.1,0.2 --draws 100 --bootstrap 2"

static const ul_cuda_tuning GENERAL = {
    .general_route = true, .block_threads = 4, .work_bytes = 200000};

#define GAUSSIAN                                                                                   \
    "fit study.csv --outcome score --treatment z --covariates x1 --u-support 0,1 --c-gamma 0.1 "   \
    "--c-delta 0.1"

Test(cuda_failures, any_failed_call_is_an_error_and_leaks_nothing) {
    write_study("study.csv", 40, 1);
    cr_assert_eq(try_on_device(SMALL, GENERAL).status, UNLURK_OK);
    const long calls = emulation.calls;
    /* Every call of opening and of the last stages, and a spread of the Newton steps between. */
    for (long failing = 1; failing <= calls - 4;
         failing += failing < 70 || failing > calls - 30 ? 1 : 3) {
        emulation.failing_call = emulation.calls + failing;
        const reply answer = try_on_device(SMALL, GENERAL);
        cr_expect(answer.status == UNLURK_ERR_DEVICE && !answer.result &&
                      strstr(answer.error, "the cuda back end failed: "),
                  "call %ld of %ld: status %d, %s", failing, calls, answer.status, answer.error);
    }
}

static void fail_each_allocation(ul_cuda_tuning tuning) {
    emulation.allocations = emulation.refused_allocations = emulation.failing_allocation = 0;
    const unlurk_result *wanted = try_on_device(SMALL, tuning).result;
    const long allocations = emulation.allocations;
    for (long failing = 1; failing <= allocations; failing++) {
        emulation.failing_allocation = emulation.allocations + failing;
        const reply answer = try_on_device(SMALL, tuning);
        cr_assert_eq(answer.status, UNLURK_OK, "allocation %ld: %s", failing, answer.error);
        expect_same_estimates(answer.result, wanted, 1e-9);
    }
    cr_expect_eq(emulation.refused_allocations, allocations);
}

Test(cuda_failures, any_failed_allocation_shrinks_the_batch) {
    write_study("study.csv", 40, 1);
    fail_each_allocation(GENERAL);
    write_study("study.csv", 300, 1);
    fail_each_allocation((ul_cuda_tuning){.chunk_rows = 256, .block_threads = 4});
}

Test(cuda_failures, a_small_device_streams_the_data_and_one_too_small_says_so) {
    write_study("study.csv", 3000, 2);
    emulation.capacity = 150000; /* The data alone is 270,000 bytes. */
    expect_as_reference("sweep " STUDY
                        " --u-support 0,1 --c-gamma 1 --c-delta 1,2 --cluster site --draws 5000",
                        (ul_cuda_tuning){0}, 1e-7);
    cr_expect_gt(emulation.refused_allocations, 0);
    emulation.capacity = 1000;
    const reply answer = try_on_device("fit " STUDY AT_ONE, (ul_cuda_tuning){0});
    cr_expect(answer.status == UNLURK_ERR_MEMORY && strstr(answer.error, "--backend cpu"), "%s",
              answer.error);
}

Test(cuda_failures, a_failed_factorisation_is_never_a_number) {
    write_study("study.csv", 24, 3);
    const char *line =
        "fit study.csv --outcome y --treatment z --u-support 0,1 --c-gamma 0.1 --c-delta 0.1";
    emulation.injected_info = 2;
    const reply indefinite = try_on_device(line, GENERAL);
    cr_expect(strcmp(text(indefinite.result, "status"), "no_root") == 0 &&
              isnan(number(indefinite.result, "estimate")));
    emulation.injected_info = -4;
    const reply refused = try_on_device(line, GENERAL);
    cr_expect(refused.status == UNLURK_ERR_DEVICE &&
              strstr(refused.error, "cusolverDnDpotrfBatched"));
}

Test(cuda_failures, a_failed_call_among_the_panels_is_an_error) {
    const ul_cuda_tuning tuning = {.block_threads = 4, .work_bytes = 400000};
    write_study("study.csv", 64, 1);
    cr_assert_eq(try_on_device(GAUSSIAN, tuning).status, UNLURK_OK);
    const long calls = emulation.calls;
    for (long failing = calls - 60; failing <= calls - 4; failing++) {
        emulation.failing_call = emulation.calls + failing;
        cr_expect_eq(try_on_device(GAUSSIAN, tuning).status, UNLURK_ERR_DEVICE, "call %ld",
                     failing);
    }
}

Test(cuda_failures, the_solves_do_not_grow_with_the_rows_unless_panels_fail) {
    write_study("study.csv", 2000, 3);
    expect_as_reference(GAUSSIAN, (ul_cuda_tuning){.block_threads = 16}, 1e-7);
    cr_expect_lt(emulation.factorisations, 2000, "all passes solved %ld", emulation.factorisations);
    write_study("study.csv", 64, 3);
    emulation.injected_info = 2;
    const reply spoilt = try_on_device(GAUSSIAN, (ul_cuda_tuning){.block_threads = 4});
    cr_expect_str_eq(text(spoilt.result, "status"), "no_root");
}

/* Here the widest panels miss by 5e-9, and their halves pass. */
Test(cuda_failures, a_panel_that_fails_its_check_gives_way_to_its_halves) {
    const ul_sample sample = random_sample((pairing){UL_GAUSSIAN, UL_PROBIT, ""}, 400, 2, 1);
    const ul_problem problem = {
        .law = random_law(3, 0.01, 1), .c = {4.0, 2.0, 0.0}, .theta = random_theta(&sample, 1)};
    const ul_cpu_tuning never = {.interpolation = UL_INTERPOLATE_NEVER};
    const ul_sums got = sums_on(device_backend(), &(ul_cuda_tuning){.block_threads = 16}, &sample,
                                &problem, UL_WANT_JACOBIAN),
                  wanted = sums_on(&ul_cpu_backend, &never, &sample, &problem, UL_WANT_JACOBIAN);
    cr_expect_leq(sums_gap(&got, &wanted, ul_theta_size(&sample)), 1e-10);
    cr_expect_lt(emulation.factorisations, 100);
}

Test(cuda_failures, the_data_goes_once_and_newton_allocates_nothing) {
    write_study("study.csv", 4096, 4);
    const size_t data_bytes = 4096 * (size_t)(3 + 10) * sizeof(double);
    try_on_device("fit " STUDY " --u-support 0,1 --alpha inf --c-gamma 0 --c-delta 0",
                  (ul_cuda_tuning){0});
    const emulated_device easy = emulation;
    try_on_device("fit " STUDY " --u-support 0,1 --alpha inf --c-gamma 5 --c-delta 5",
                  (ul_cuda_tuning){0});
    cr_expect_gt(emulation.calls - easy.calls, easy.calls + 50);
    cr_expect_eq(emulation.allocations, 2 * easy.allocations);
    cr_expect_lt(emulation.uploaded_bytes - easy.uploaded_bytes, data_bytes + data_bytes / 10);
}

Test(cuda_failures, room_is_left_for_kernels_that_load_later) {
    write_study("study.csv", 3000, 2);
    for (size_t capacity = 400000; capacity < 600000; capacity += 20000) {
        emulation.capacity = emulation.reported_capacity = capacity;
        emulation.lazy_bytes = capacity / 5;
        const reply answer = try_on_device("fit " STUDY " --u-support 0,1 --c-gamma 0 --c-delta 0",
                                           (ul_cuda_tuning){0});
        cr_expect_eq(answer.status, UNLURK_OK, "%zu bytes: %s", capacity, answer.error);
    }
}

Test(cuda_failures, a_launch_that_lacks_memory_is_tried_again_with_more_left_free) {
    write_panel("study.csv", 3000, 64, 2);
    emulation.capacity = emulation.reported_capacity = 1000000;
    emulation.lazy_bytes = 600000;
    expect_as_reference("fit " STUDY
                        ",unit --u-support 0,1 --alpha inf --c-gamma 0.1 --c-delta 0.1",
                        (ul_cuda_tuning){0}, 1e-7);
    emulation.lazy_bytes = emulation.capacity;
    cr_expect_eq(try_on_device("fit " STUDY AT_ONE, (ul_cuda_tuning){0}).status, UNLURK_ERR_MEMORY);
}

Test(cuda_failures, free_memory_changes_no_bit) {
    write_study("study.csv", 700, 5);
    const char *line = "sweep " STUDY " --u-support 0,1 --c-gamma 0:1:6 --c-delta 1 --cluster site";
    const char *roomy =
        rendered(try_on_device(line, (ul_cuda_tuning){0}).result, UNLURK_FORMAT_CSV);
    const long calls = emulation.calls;
    emulation.capacity = emulation.reported_capacity = 400000;
    cr_expect_str_eq(rendered(try_on_device(line, (ul_cuda_tuning){0}).result, UNLURK_FORMAT_CSV),
                     roomy);
    cr_expect_gt(emulation.calls - calls, calls, "the launches did not shrink");
}
