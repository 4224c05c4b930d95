/* What C11's streams cannot do with files and directories. An int is 0 or a value of errno. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

/* A binary stream for the caller to close, or NULL with errno set. "-" is standard input. */
FILE *ul_open_input(const char *path);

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
    char target[PATH_MAX];         /* with any link followed */
    char temporary[PATH_MAX + 32]; /* empty for a pipe or a device, which is written directly */
} ul_replacement;

/* `self` starts as zeros. Returns the stream to write to, or NULL with errno set. */
FILE *ul_open_replacement(const char *path, ul_replacement *self);

/* Once the stream is closed: puts the file in its place if it is `good`, and else removes it. */
int ul_finish_replacement(const ul_replacement *self, bool good);
