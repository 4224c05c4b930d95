// What the parts of the emulation share.
#pragma once

#include "tests/cuda/emulation/control.h"

#include <cuda_runtime.h>

// Counts a call, and says whether it is the one to fail.
bool call_fails();

// Ends the test, as a fault on a device would.
[[noreturn]] void device_fault(const char *what);

// Work is put off until the host waits for it, so a missing wait reads what is not there yet.
void enqueue(cudaStream_t stream, std::function<void()> work);

// Why a kernel cannot be loaded, if it cannot.
cudaError_t load_kernel();

bool is_device_range(const void *start, size_t bytes);

// Device memory can be touched only while device work runs.
void open_device_memory(bool open);
