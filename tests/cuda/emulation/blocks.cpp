// Thread blocks. Each thread runs alone up to its next barrier, where it keeps a stack of its own
// while the others catch up. Blocks run their threads forwards and backwards in turn, so a missing
// barrier shows whichever way the data flows.
#include "tests/cuda/emulation/internal.h"

#include <cstring>
#include <sanitizer/asan_interface.h>
#include <ucontext.h>

dim3 threadIdx, blockIdx, blockDim;

constexpr size_t SHARED_BYTES = size_t{48} << 10, STACK_BYTES = size_t{128} << 10,
                 MOST_THREADS = 256;
alignas(64) double ul_shared_memory[SHARED_BYTES / sizeof(double)];

namespace {

struct fiber {
    void *registers[5];
    bool started;
    unsigned thread;
    const void *stack;
    size_t stack_bytes;
};

fiber scheduler, fibers[MOST_THREADS], *running;
alignas(64) char stacks[MOST_THREADS][STACK_BYTES];
const std::function<void()> *kernel;
unsigned threads_started, threads_finished;
bool backwards;

void leaving_for([[maybe_unused]] const fiber &to, [[maybe_unused]] void **fake_stack) {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_start_switch_fiber(fake_stack, to.stack, to.stack_bytes);
#endif
}

void arrived([[maybe_unused]] void *fake_stack, [[maybe_unused]] bool from_scheduler) {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(fake_stack, from_scheduler ? &scheduler.stack : nullptr,
                                    from_scheduler ? &scheduler.stack_bytes : nullptr);
#endif
}

void run_threads();

// swapcontext() makes a system call at each switch, so it serves only to start a fiber.
__attribute__((noinline, no_sanitize("address"))) void jump_to(fiber &to) {
    if (to.started)
        __builtin_longjmp(to.registers, 1);
    static ucontext_t start;
    getcontext(&start);
    to.started = true;
    start.uc_stack.ss_sp = const_cast<void *>(to.stack);
    start.uc_stack.ss_size = to.stack_bytes;
    makecontext(&start, run_threads, 0);
    setcontext(&start);
}

__attribute__((noinline, no_sanitize("address"))) void switch_fibers(fiber &from, fiber &to) {
    void *fake_stack = nullptr;
    leaving_for(to, &fake_stack);
    if (__builtin_setjmp(from.registers) == 0)
        jump_to(to);
    arrived(fake_stack, &to == &scheduler);
}

// A fiber takes one thread after another until a barrier holds it.
void run_threads() {
    arrived(nullptr, true);
    for (fiber &self = *running;; switch_fibers(self, scheduler)) {
        while (threads_started < blockDim.x) {
            threadIdx.x = self.thread =
                backwards ? blockDim.x - 1 - threads_started : threads_started;
            threads_started++;
            (*kernel)();
            threads_finished++;
        }
    }
}

void resume(size_t number) {
    running = &fibers[number];
    running->stack = stacks[number];
    running->stack_bytes = STACK_BYTES;
    threadIdx.x = running->thread;
    switch_fibers(scheduler, *running);
}

void run_block() {
    threads_started = threads_finished = 0;
    backwards = !backwards;
    size_t used = 0;
    while (threads_started < blockDim.x)
        resume(used++);
    while (threads_finished < blockDim.x) {
        if (threads_finished > 0)
            device_fault("some threads of a block ended while others waited at a barrier");
        for (size_t number = 0; number < used; number++)
            resume(number);
    }
}

} // namespace

void __syncthreads() {
    switch_fibers(*running, scheduler);
}

cudaError_t emulated_launch(const std::function<void()> &thread, dim3 grid, dim3 block,
                            size_t shared_bytes, cudaStream_t stream) {
    if (call_fails())
        return cudaErrorUnknown;
    if (grid.x == 0 || grid.x > 0x7FFFFFFF || block.x == 0 || block.x > MOST_THREADS ||
        shared_bytes > SHARED_BYTES)
        return cudaErrorInvalidConfiguration;
    if (load_kernel() != cudaSuccess)
        return load_kernel();
    enqueue(stream, [thread, grid, block, shared_bytes] {
        scheduler.started = true;
        kernel = &thread;
        blockDim = block;
        ASAN_POISON_MEMORY_REGION(ul_shared_memory, SHARED_BYTES);
        ASAN_UNPOISON_MEMORY_REGION(ul_shared_memory, shared_bytes);
        for (blockIdx.x = 0; blockIdx.x < grid.x; blockIdx.x++) {
            memset(ul_shared_memory, 0xFF, shared_bytes);
            run_block();
        }
        ASAN_UNPOISON_MEMORY_REGION(ul_shared_memory, SHARED_BYTES);
    });
    return cudaSuccess;
}
