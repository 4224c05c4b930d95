#include "tests/cuda/device.h"
#include "host/solve/backends.h"

#ifdef UL_EMULATED
#include "tests/cuda/emulation/control.h"
#endif

void enter_with_device(void) {
    enter_sandbox();
#ifdef UL_EMULATED
    forced_backend = unlurk_cuda_module.backend;
#endif
}

const ul_backend *device_backend(void) {
    const ul_backend *backend = forced_backend;
    if (!backend)
        ul_probe_cuda(&(unlurk_context){0}, -1, &backend);
    cr_assert(backend, "there is no GPU");
    return backend;
}

reply try_on_device(const char *line, ul_cuda_tuning tuning) {
    forced_tuning = &tuning;
    const reply answer = try_call("%s --backend cuda", line);
    forced_tuning = NULL;
#ifdef UL_EMULATED
    cr_expect_eq(emulation.live_objects, 0, "%ld device objects leaked after: %s",
                 emulation.live_objects, answer.error);
#endif
    return answer;
}

void expect_as_reference(const char *line, ul_cuda_tuning tuning, double tolerance) {
    const reply answer = try_on_device(line, tuning);
    cr_assert_eq(answer.status, UNLURK_OK, "%s\n%s", line, answer.error);
    cr_expect_str_eq(text(answer.result, "backend"), "cuda");
    expect_same_estimates(answer.result, call("%s --backend reference", line), tolerance);
}
