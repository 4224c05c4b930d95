#include "host/solve/gpu_peak.h"

#include "host/platform/modules.h"
#include "kernels/cuda/module.h"

/* The numbers of cuda.h, which a build need not have. */
enum { CLOCK_RATE = 13, PROCESSORS = 16, MAJOR = 75, MINOR = 76, SINGLES_TO_A_DOUBLE = 87 };

#define FIND(function) (*(void **)&(function) = ul_library_symbol(UL_CUDA_DRIVER, #function))

double ul_listed_gflops(int number, int local_rank) {
    int (*cuInit)(unsigned), (*cuDeviceGetCount)(int *), (*cuDeviceGet)(int *, int),
        (*cuDeviceGetAttribute)(int *, int, int);
    int count = 0, device = 0, major = 0, minor = 0;
    ul_device_rates rates = {0};
    if (!FIND(cuInit) || !FIND(cuDeviceGetCount) || !FIND(cuDeviceGet) ||
        !FIND(cuDeviceGetAttribute) || cuInit(0) || cuDeviceGetCount(&count) || count < 1 ||
        cuDeviceGet(&device, number >= 0 ? number : local_rank % count) ||
        cuDeviceGetAttribute(&rates.processors, PROCESSORS, device) ||
        cuDeviceGetAttribute(&rates.kilohertz, CLOCK_RATE, device) ||
        cuDeviceGetAttribute(&rates.singles_to_a_double, SINGLES_TO_A_DOUBLE, device) ||
        cuDeviceGetAttribute(&major, MAJOR, device) || cuDeviceGetAttribute(&minor, MINOR, device))
        return NAN;
    return ul_peak_gflops(rates, 10 * major + minor);
}
