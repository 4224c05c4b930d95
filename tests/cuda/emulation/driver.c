/* The four calls of libcuda.so.1 by which "auto" decides. */
#include "tests/cuda/emulation/control.h"

const emulated_device *emulated_by_driver;

/* NOLINTBEGIN(readability-identifier-naming) */
int cuInit(unsigned flags) {
    (void)flags;
    return emulated_by_driver ? 0 : 999;
}

int cuDeviceGetCount(int *count) {
    *count = emulated_by_driver->device_count;
    return 0;
}

int cuDeviceGet(int *device, int number) {
    *device = number;
    return number < emulated_by_driver->device_count ? 0 : 101;
}

int cuDeviceGetAttribute(int *value, int attribute, int device) {
    const emulated_device *own = emulated_by_driver;
    (void)device;
    *value = attribute == 13   ? 1410000
             : attribute == 16 ? own->processors
             : attribute == 75 ? own->capability / 10
             : attribute == 76 ? own->capability % 10
             : attribute == 87 ? own->singles_to_a_double
                               : 0;
    return 0;
}
/* NOLINTEND(readability-identifier-naming) */
