// The device, its streams and its events. A stream runs as late as the program's waits allow.
#include "tests/cuda/emulation/internal.h"

#include <cstdio>
#include <cstdlib>
#include <deque>

static emulated_device small_a100() noexcept {
    emulated_device device = {};
    device.capacity = device.reported_capacity = size_t{16} << 20;
    device.device_count = 1;
    device.capability = 80;
    device.processors = 108;
    device.singles_to_a_double = 2;
    return device;
}

emulated_device emulation = small_a100();

struct CUstream_st {
    std::deque<std::function<void()>> waiting;
    size_t queued = 0;
};

struct CUevent_st {
    cudaStream_t stream = nullptr; // where it was last recorded
    size_t position = 0;
};

namespace {

void run_up_to(const CUevent_st &mark) {
    while (mark.stream && mark.stream->queued - mark.stream->waiting.size() < mark.position) {
        const std::function<void()> work = std::move(mark.stream->waiting.front());
        mark.stream->waiting.pop_front();
        work();
    }
}

cudaError_t wait_for(const CUevent_st &mark) {
    if (mark.stream && !mark.stream->waiting.empty()) {
        emulation.waits++;
        open_device_memory(true);
        run_up_to(mark);
        open_device_memory(false);
    }
    return call_fails() ? cudaErrorUnknown : cudaSuccess;
}

template <typename Object> cudaError_t create(Object **object) {
    if (call_fails())
        return cudaErrorUnknown;
    *object = new Object;
    emulation.live_objects++;
    return cudaSuccess;
}

template <typename Object> cudaError_t destroy(Object *object) {
    delete object;
    emulation.live_objects--;
    return cudaSuccess;
}

} // namespace

bool call_fails() {
    return ++emulation.calls == emulation.failing_call;
}

void device_fault(const char *what) {
    fprintf(stderr, "emulated device fault: %s\n", what);
    abort();
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
    if (!stream)
        device_fault("work on the default stream, which a non-blocking stream does not wait for");
    stream->waiting.push_back(std::move(work));
    stream->queued++;
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory"
           : error == cudaErrorUnknown        ? "injected failure"
           : error == cudaErrorNoDevice       ? "no CUDA-capable device is detected"
                                              : "invalid argument";
}

cudaError_t cudaGetLastError() {
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = emulation.device_count;
    return *count < 0 ? cudaErrorInsufficientDriver
                      : static_cast<cudaError_t>(emulation.start_error);
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int) {
    *value = attribute == cudaDevAttrClockRate             ? 1410000
             : attribute == cudaDevAttrMultiProcessorCount ? emulation.processors
                                                           : emulation.singles_to_a_double;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    emulation.current_device = device;
    return device < emulation.device_count ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int) {
    *properties = {"emulated device", emulation.capacity, emulation.capability / 10,
                   emulation.capability % 10};
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned) {
    return emulation.context_error ? static_cast<cudaError_t>(emulation.context_error)
                                   : create(stream);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    if (!stream->waiting.empty())
        device_fault("a stream was destroyed with work still on it");
    return destroy(stream);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return wait_for({stream, stream->queued});
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned) {
    if (call_fails())
        return cudaErrorUnknown;
    enqueue(stream, [mark = *event] { run_up_to(mark); });
    return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned) {
    return create(event);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    return destroy(event);
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    *event = {stream, stream->queued};
    return call_fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    return wait_for(*event);
}
