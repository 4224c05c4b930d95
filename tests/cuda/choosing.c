/* Which device is taken, and what "auto" does when it fails. These need the emulation. */
#include "host/core/method.h"
#include "tests/cuda/device.h"
#include "tests/cuda/emulation/control.h"

#include <cuda_runtime_api.h>

#define SMALL                                                                                      \
    "sweep study.csv --outcome y --treatment z --covariates x1 --u-support 0,1 --c-gamma 0.1 "     \
    "--c-delta 0.1,0.2 --draws 100 --bootstrap 2 --threads 1"

static void enter_with_module(void) {
    enter_sandbox();
    forced_module = &unlurk_cuda_module;
    force_thresholds("gpu_rows=0");
    write_study("study.csv", 40, 1);
}

TestSuite(cuda_choosing, .init = enter_with_module, .fini = leave_sandbox);

static void expect_auto(const char *backend, size_t warnings) {
    const unlurk_result *result = call(SMALL);
    cr_expect_str_eq(text(result, "backend"), backend);
    cr_expect_eq(warnings_with(result, "the GPU failed"), warnings);
    cr_expect_eq(emulation.live_objects, 0);
}

static void expect_unusable(const char *cause, size_t warnings) {
    const unlurk_result *backends = call("backends");
    cr_expect(json_is_false(json_object_get(
        json_array_get(json_object_get(backends->tree, "backends"), 1), "available")));
    cr_expect(strstr(text(backends, "backends/1/detail"), cause), "%s",
              text(backends, "backends/1/detail"));
    const reply asked = try_call(SMALL " --backend cuda");
    cr_expect(asked.status == UNLURK_ERR_DEVICE && strstr(asked.error, cause), "%s", asked.error);
    expect_auto("cpu", warnings);
}

Test(cuda_choosing, a_device_that_is_listed_but_cannot_launch) {
    const emulated_device sound = emulation;
    expect_auto("cuda", 0);
    emulation.capacity = 0;
    expect_unusable("out of memory", 1);
    emulation = sound;
    emulation.context_error = cudaErrorDevicesUnavailable;
    expect_unusable("cudaStreamCreateWithFlags", 1);
    emulation = sound;
    emulation.launch_error = cudaErrorUnsupportedPtxVersion;
    expect_unusable("ul_launch_picks", 1);
    emulation = sound;
    emulation.start_error = cudaErrorInitializationError;
    expect_unusable("forked", 1);
}

Test(cuda_choosing, no_device_that_would_do) {
    emulation.capability = 70;
    expect_unusable("7.5 or later", 0);
    emulation.device_count = 0;
    expect_unusable("no device", 0);
    emulation.device_count = -1;
    expect_unusable("no driver", 1);
}

Test(cuda_choosing, auto_goes_on_with_the_cpu_after_any_failed_call) {
    const unlurk_result *wanted = call(SMALL);
    const long calls = emulation.calls;
    for (long failing = 1; failing <= calls - 4; failing += failing < 20 ? 1 : 2) {
        emulation.failing_call = emulation.calls + failing;
        const unlurk_result *result = call(SMALL);
        cr_expect(strcmp(text(result, "backend"), "cpu") == 0 &&
                      warnings_with(result, "the GPU failed") == 1,
                  "call %ld of %ld", failing, calls);
        expect_same_estimates(result, wanted, 1e-7);
    }
    cr_expect_eq(emulation.live_objects, 0);
}

Test(cuda_choosing, a_card_that_is_slow_in_double_precision_is_used_only_if_asked) {
    cr_expect(strstr(text(call("backends"), "backends/1/detail"), "9746 Gflop/s"));
    emulation.capability = 86;
    emulation.processors = 4;
    emulation.singles_to_a_double = 64;
    expect_auto("cpu", 0);
    cr_expect_str_eq(text(call(SMALL " --backend cuda"), "backend"), "cuda");
}

Test(cuda_choosing, auto_asks_the_driver_before_it_touches_the_module) {
    emulated_by_driver = &emulation;
    emulation.processors = 4;
    emulation.singles_to_a_double = 64;
    expect_auto("cpu", 0);
    cr_expect_eq(emulation.calls, 0);
    emulation.processors = 108;
    emulation.singles_to_a_double = 2;
    expect_auto("cuda", 0);
}

Test(cuda_choosing, auto_counts_only_the_passes_that_a_sketch_leaves) {
    write_study("study.csv", 3000, 1);
    const char *line = "tip " STUDY " --u-support 0,1 --threads 1 --max 0.2";
    force_thresholds("gpu_rows=600000,sketch_rows=0");
    cr_expect_str_eq(text(call("%s", line), "backend"), "cpu");
    force_thresholds("gpu_rows=600000");
    cr_expect_str_eq(text(call("%s", line), "backend"), "cuda");
}

Test(cuda_choosing, coxs_model_too_needs_the_gpu_that_is_asked_for) {
    const char *line = "study.csv --outcome y --time w --treatment z --backend cuda";
    cr_expect_eq(try_call("analyze %s", line).status, UNLURK_OK);
    emulation.device_count = 0;
    cr_expect_eq(try_call("analyze %s", line).status, UNLURK_ERR_DEVICE);
    cr_expect_eq(try_call("tip %s", line).status, UNLURK_ERR_DEVICE);
}

Test(cuda_choosing, a_device_by_number_or_by_rank) {
    emulation.device_count = 4;
    call(SMALL " --device 3");
    cr_expect_eq(emulation.current_device, 3);
    cr_expect(strstr(try_call(SMALL " --backend cuda --device 4").error, "from 0 to 3"));
    cr_expect(unlurk_cuda_module.find_device(-1, 6).state == UL_DEVICE_READY &&
              emulation.current_device == 2);
}
