/* What C11's streams cannot do with files and directories. Paths are UTF-8 on Windows. An int is 0
 * or a value of errno. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum { UL_PATH_BYTES = 4096 };

/* Whether a value of errno says that a user's share of the disk is full. */
bool ul_is_over_quota(int fault);

/* A binary stream for the caller to close, or NULL with errno set. "-" is standard input. */
FILE *ul_open_input(const char *path);

/* One that goes when it is closed, or NULL with errno set. */
FILE *ul_open_temporary(void);

/* The first replaces any file that is there. The second takes an empty directory too. */
int ul_rename(const char *from, const char *to);
void ul_remove(const char *path);

/* 0 for anything but a regular file. */
size_t ul_file_size(FILE *file);

bool ul_is_regular_file(const char *path);
bool ul_is_same_file(const char *path, const char *other);

/* Makes each directory of the path that a slash follows. A failure cuts the path after its own. */
int ul_make_directories(char *path);

/* Whether a directory could be made and written to. It leaves nothing behind. */
int ul_try_directory(const char *path);

/* A file that is written beside its target, and then renamed onto it. */
typedef struct {
    char target[UL_PATH_BYTES]; /* with any link followed */
    char
        temporary[UL_PATH_BYTES + 32]; /* empty for a pipe or a device, which is written directly */
} ul_replacement;

/* `self` starts as zeros. Returns the stream to write to, or NULL with errno set. On every system
 * "/dev/stdout" is standard output. */
FILE *ul_open_replacement(const char *path, ul_replacement *self);
