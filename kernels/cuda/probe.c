/* Finds a device, and shows that it works. Only a launch does: a GPU may be listed though it is
 * full, held by another process, or under a driver too old for the module's code. */
#include "kernels/cuda/state.h"

#include <stdio.h>

enum { OLDEST_CAPABILITY = 75, PROBE_THREADS = 32 };

/* A resample of one unit picks it once. */
static bool runs_a_kernel(char error[UL_BACKEND_ERROR_SIZE]) {
    ul_cuda cuda = {.config.error = error, .queue.block_threads = PROBE_THREADS};
    UL_CUDA(&cuda, cudaStreamCreateWithFlags, &cuda.queue.stream, cudaStreamNonBlocking);
    cuda.copy_stream = cuda.queue.stream;
    const ul_mirror count = ul_mirror_memory(&cuda, &cuda.work, 1, sizeof(uint32_t));
    UL_CUDA(&cuda, cudaMemsetAsync, count.device, 0, sizeof(uint32_t), cuda.queue.stream);
    UL_CUDA(&cuda, ul_launch_picks, cuda.queue, &(ul_picks){.units = 1, .counts = count.device});
    ul_download(&cuda, count, sizeof(uint32_t));
    if (cuda.status == UNLURK_OK && *(const uint32_t *)count.host != 1)
        ul_cuda_fail(&cuda, UNLURK_ERR_DEVICE, "a trial kernel", "it gave a wrong answer");
    ul_free_buffers(&cuda, &cuda.work);
    if (cuda.queue.stream)
        ul_cuda_note(&cuda, cudaStreamDestroy(cuda.queue.stream), "cudaStreamDestroy");
    return cuda.status == UNLURK_OK;
}

/* 0 if the driver does not say. */
static double peak_gflops(int device, int capability) {
    ul_device_rates rates = {0};
    if (cudaDeviceGetAttribute(&rates.processors, cudaDevAttrMultiProcessorCount, device) ||
        cudaDeviceGetAttribute(&rates.kilohertz, cudaDevAttrClockRate, device) ||
        cudaDeviceGetAttribute(&rates.singles_to_a_double,
                               cudaDevAttrSingleToDoublePrecisionPerfRatio, device))
        return 0.0;
    return ul_peak_gflops(rates, capability);
}

/* In a child that was forked after CUDA was used, every call fails to initialise. */
static ul_device unreachable(cudaError_t status) {
    const bool absent = status == cudaErrorNoDevice || status == cudaErrorStubLibrary;
    ul_device device = {.state = absent ? UL_NO_DEVICE : UL_DEVICE_FAILS};
    snprintf(device.detail, sizeof device.detail, "%s: %s",
             status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary ? "no driver"
             : status == cudaErrorInitializationError
                 ? "no device, as in a child forked after CUDA was used"
                 : "no device",
             cudaGetErrorString(status));
    return device;
}

ul_device ul_find_device(int number, int local_rank) {
    ul_device device = {.state = UL_DEVICE_FAILS};
    struct cudaDeviceProp properties;
    int devices = 0;
    cudaError_t status = cudaGetDeviceCount(&devices);
    if (status != cudaSuccess || devices == 0)
        return unreachable(status != cudaSuccess ? status : cudaErrorNoDevice);
    if (number >= devices) {
        snprintf(device.detail, sizeof device.detail,
                 "there is no device %d; give --device a number from 0 to %d", number, devices - 1);
        return device;
    }
    number = number >= 0 ? number : local_rank % devices;
    status = cudaSetDevice(number);
    if (status == cudaSuccess)
        status = cudaGetDeviceProperties(&properties, number);
    if (status != cudaSuccess)
        return unreachable(status);
    const int capability = 10 * properties.major + properties.minor;
    if (capability >= OLDEST_CAPABILITY && !runs_a_kernel(device.detail))
        return device;
    device.state = capability >= OLDEST_CAPABILITY ? UL_DEVICE_READY : UL_NO_DEVICE;
    device.gflops = peak_gflops(number, capability);
    snprintf(device.detail, sizeof device.detail,
             "%s%.100s, compute capability %d.%d, %zu MB, %.0f Gflop/s in double precision",
             device.state == UL_DEVICE_READY ? ""
                                             : "no device of compute capability 7.5 or later: ",
             properties.name, properties.major, properties.minor, properties.totalGlobalMem >> 20,
             device.gflops);
    return device;
}
