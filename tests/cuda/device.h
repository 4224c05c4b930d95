/* Runs calls on the cuda back end: the emulated one if UL_EMULATED, or else a real GPU's. */
#pragma once

#include "kernels/cuda/module.h"
#include "tests/support/studies.h"

void enter_with_device(void);

const ul_backend *device_backend(void);

reply try_on_device(const char *line, ul_cuda_tuning tuning);
void expect_as_reference(const char *line, ul_cuda_tuning tuning, double tolerance);
