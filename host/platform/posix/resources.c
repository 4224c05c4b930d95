#include "host/platform/resources.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int ul_processor_count(void) {
    return (int)sysconf(_SC_NPROCESSORS_ONLN);
}

static double seconds_waited_by(DIR *threads, const char *name) {
    char text[NAME_MAX + 16], *second = NULL;
    snprintf(text, sizeof text, "%s/schedstat", name);
    const int file = openat(dirfd(threads), text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0.0;
    const ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return strtoull(text, &second, 10) ? 1e-9 * (double)strtoull(second, NULL, 10) : 0.0;
}

double ul_seconds_waited(void) {
    DIR *threads = opendir("/proc/self/task");
    double total = 0.0;
    if (!threads)
        return total;
    for (const struct dirent *entry = readdir(threads); entry; entry = readdir(threads))
        total += seconds_waited_by(threads, entry->d_name);
    closedir(threads);
    return total;
}

void ul_prefer_huge_pages(void *memory, size_t bytes) {
#ifdef __linux__
    const size_t page = 4096, slack = (uintptr_t)memory % page;
    if (bytes >= (size_t)4 << 20)
        madvise((char *)memory - slack, bytes + slack, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

void *ul_allocate_lines(size_t bytes) {
    return aligned_alloc(UL_CACHE_LINE, (bytes / UL_CACHE_LINE + 1) * UL_CACHE_LINE);
}

void ul_free_lines(void *memory) {
    free(memory);
}
