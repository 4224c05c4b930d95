// Device memory: mapped apart from the host's, full of NaN at first, and fenced at both ends.
#include "tests/cuda/emulation/internal.h"

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <map>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <unistd.h>

namespace {

using ranges = std::map<const char *, size_t>;
ranges device_ranges, pinned_ranges;
size_t used_bytes;

size_t page_size() {
    return static_cast<size_t>(sysconf(_SC_PAGESIZE));
}

// The pages that hold an allocation, which ends where they do. A closed page lies on either side.
struct pages {
    char *start;
    size_t length;

    pages(const char *memory, size_t bytes)
        : start(const_cast<char *>(memory) - reinterpret_cast<uintptr_t>(memory) % page_size()),
          length((bytes + page_size() - 1) / page_size() * page_size()) {}
};

bool lies_in(const ranges &all, const void *start, size_t bytes) {
    auto after = all.upper_bound(static_cast<const char *>(start));
    return after != all.begin() && static_cast<const char *>(start) + bytes <=
                                       std::prev(after)->first + std::prev(after)->second;
}

cudaError_t admit_allocation(bool has_room) {
    if (call_fails())
        return cudaErrorUnknown;
    if (++emulation.allocations == emulation.failing_allocation || !has_room) {
        emulation.refused_allocations++;
        return cudaErrorMemoryAllocation;
    }
    emulation.live_objects++;
    return cudaSuccess;
}

size_t forget(ranges &all, void *memory) {
    const auto found = all.find(static_cast<char *>(memory));
    if (found == all.end())
        device_fault("freed what was not allocated");
    const size_t bytes = found->second;
    all.erase(found);
    emulation.live_objects--;
    return bytes;
}

} // namespace

cudaError_t load_kernel() {
    return used_bytes + emulation.lazy_bytes > emulation.capacity
               ? cudaErrorMemoryAllocation
               : static_cast<cudaError_t>(emulation.launch_error);
}

bool is_device_range(const void *start, size_t bytes) {
    return lies_in(device_ranges, start, bytes);
}

void open_device_memory(bool open) {
    for (const auto &[memory, bytes] : device_ranges) {
        const pages held(memory, bytes);
        mprotect(held.start, held.length, open ? PROT_READ | PROT_WRITE : PROT_NONE);
    }
}

cudaError_t cudaMemGetInfo(size_t *available, size_t *total) {
    *total = emulation.reported_capacity;
    *available = emulation.reported_capacity - used_bytes;
    return call_fails() ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    bytes = (bytes + 7) / 8 * 8;
    const cudaError_t status = admit_allocation(used_bytes + bytes <= emulation.capacity);
    if (status != cudaSuccess)
        return status;
    const size_t length = pages(nullptr, bytes).length;
    void *mapping =
        mmap(nullptr, length + 2 * page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED || bytes == 0)
        device_fault("an allocation is empty, or the host has no room for it");
    char *start = static_cast<char *>(mapping) + page_size();
    mprotect(start, length, PROT_READ | PROT_WRITE);
    memset(start, 0xFF, length);
    ASAN_POISON_MEMORY_REGION(start, length - bytes);
    mprotect(start, length, PROT_NONE);
    device_ranges[start + length - bytes] = bytes;
    used_bytes += bytes;
    *memory = start + length - bytes;
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
    const size_t bytes = forget(device_ranges, memory);
    const pages held(static_cast<char *>(memory), bytes);
    ASAN_UNPOISON_MEMORY_REGION(held.start, held.length);
    munmap(held.start - page_size(), held.length + 2 * page_size());
    used_bytes -= bytes;
    return cudaSuccess;
}

cudaError_t cudaMallocHost(void **memory, size_t bytes) {
    const cudaError_t status = admit_allocation(true);
    if (status != cudaSuccess)
        return status;
    *memory = memset(new char[bytes], 0xFF, bytes);
    pinned_ranges[static_cast<char *>(*memory)] = bytes;
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *memory) {
    forget(pinned_ranges, memory);
    delete[] static_cast<char *>(memory);
    return cudaSuccess;
}

// Stricter than CUDA, which would copy from unpinned memory too, but not asynchronously.
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    const bool upload = kind == cudaMemcpyHostToDevice;
    if (call_fails())
        return cudaErrorUnknown;
    if (!is_device_range(upload ? to : from, bytes) ||
        !lies_in(pinned_ranges, upload ? from : to, bytes))
        return cudaErrorInvalidValue;
    emulation.uploaded_bytes += upload ? bytes : 0;
    enqueue(stream, [=] { memcpy(to, from, bytes); });
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream) {
    if (call_fails())
        return cudaErrorUnknown;
    if (!is_device_range(memory, bytes))
        return cudaErrorInvalidValue;
    enqueue(stream, [=] { memset(memory, value, bytes); });
    return cudaSuccess;
}
