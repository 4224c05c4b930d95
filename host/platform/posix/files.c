#include "host/platform/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

FILE *ul_open_input(const char *path) {
    if (strcmp(path, "-") != 0)
        return fopen(path, "rbe");
    const int copy = dup(STDIN_FILENO);
    FILE *file = copy < 0 ? NULL : fdopen(copy, "rb");
    if (copy >= 0 && !file)
        close(copy);
    return file;
}

FILE *ul_open_temporary(void) {
    return tmpfile();
}

int ul_rename(const char *from, const char *to) {
    return rename(from, to) == 0 ? 0 : errno;
}

void ul_remove(const char *path) {
    remove(path);
}

bool ul_is_over_quota(int fault) {
    return fault == EDQUOT;
}

size_t ul_file_size(FILE *file) {
    struct stat about;
    return fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode) ? (size_t)about.st_size : 0;
}

bool ul_is_regular_file(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

bool ul_is_same_file(const char *path, const char *other) {
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

int ul_make_directories(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return errno;
        *slash = '/';
    }
    return 0;
}

int ul_try_directory(const char *path) {
    char nearest[UL_PATH_BYTES + 1],
        probe[UL_PATH_BYTES + 32]; /* What is cut short is still too long. */
    struct stat found;
    snprintf(nearest, sizeof nearest, "%s%s", *path == '/' ? "" : "./", path);
    while (lstat(nearest, &found) != 0 && errno == ENOENT && strchr(nearest, '/'))
        *strrchr(nearest, '/') = '\0';
    snprintf(probe, sizeof probe, "%s/.unlurk-XXXXXX", nearest);
    if (!mkdtemp(probe))
        return errno;
    rmdir(probe);
    return 0;
}

FILE *ul_open_replacement(const char *path, ul_replacement *self) {
    struct stat existing;
    const bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode))
        return fopen(path, "we");
    if (!realpath(path, self->target))
        snprintf(self->target, sizeof self->target, "%s", path);
    FILE *stream = NULL;
    for (int attempt = 0; attempt < 100 && !stream; attempt++) {
        snprintf(self->temporary, sizeof self->temporary, "%s.%ld-%d.part", self->target,
                 (long)getpid(), attempt);
        stream = fopen(self->temporary, "wxe");
        if (!stream && errno != EEXIST)
            break;
    }
    if (!stream)
        self->temporary[0] = '\0';
    else if (exists) /* A private file stays private when it is replaced. */
        fchmod(fileno(stream), existing.st_mode & 0777);
    return stream;
}
