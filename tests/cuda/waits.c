/* How often the host waits for the device. These need the emulation. */
#include "tests/cuda/device.h"
#include "tests/cuda/emulation/control.h"

TestSuite(cuda_waits, .init = enter_with_device, .fini = leave_sandbox);

static long waits_of(const char *outcome, size_t replicates, size_t chunk_rows) {
    const long before = emulation.waits;
    const reply answer =
        try_on_device(ul_format(&test_arena,
                                "fit study.csv --outcome %s --treatment z --u-support 0,1 "
                                "--c-gamma 0.1 --c-delta 0.1 --bootstrap %zu",
                                outcome, replicates),
                      (ul_cuda_tuning){.chunk_rows = chunk_rows, .work_bytes = 64 << 20});
    cr_assert_eq(answer.status, UNLURK_OK, "%s", answer.error);
    return emulation.waits - before;
}

static void enlarge_device(size_t rows) {
    emulation.capacity = emulation.reported_capacity = (size_t)1 << 30;
    write_study("study.csv", rows, 1);
    force_thresholds("chord_rows=0,merged_rows=0,batch_rows=4096");
}

/* In four chunks, as a million rows are; the CPU would take as few replicates at a time, too. */
Test(cuda_waits, a_thousand_replicates_wait_under_a_hundred_times) {
    enlarge_device(512);
    cr_expect_lt(waits_of("y", 1000, 128), 100);
}

Test(cuda_waits, panels_are_kept_across_chunks) {
    enlarge_device(1024);
    const long of_one_chunk = waits_of("score", 4, 1024), solves = emulation.factorisations;
    cr_expect_eq(waits_of("score", 4, 256), of_one_chunk);
    cr_expect_eq(emulation.factorisations, 2 * solves);
}
