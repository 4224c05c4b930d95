#include "host/platform/files.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <string.h>
#include <sys/stat.h>
#include <wchar.h>

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

enum { PATH_LETTERS = UL_PATH_BYTES + 64, LONGEST_PLAIN_PATH = 240 };

typedef struct {
    wchar_t text[PATH_LETTERS];
} wide_path;

/* A long path takes the absolute form that is not held to 260 letters. One too long is empty. */
static wide_path widen(const char *path) {
    wide_path given = {L""}, full = {L""};
    const DWORD length = MultiByteToWideChar(CP_UTF8, 0, path, -1, given.text, PATH_LETTERS)
                             ? GetFullPathNameW(given.text, PATH_LETTERS - 8, full.text, NULL)
                             : 0;
    if (length == 0 || length >= PATH_LETTERS - 8)
        return (wide_path){L""};
    if (length <= LONGEST_PLAIN_PATH || wcsncmp(full.text, L"\\\\?\\", 4) == 0)
        return given;
    const bool is_shared = full.text[0] == L'\\';
    wcscat(wcscpy(given.text, is_shared ? L"\\\\?\\UNC" : L"\\\\?\\"), full.text + is_shared);
    return given;
}

static int last_fault(void) {
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
        return ENOENT;
    case ERROR_ALREADY_EXISTS:
    case ERROR_FILE_EXISTS:
        return EEXIST;
    case ERROR_DISK_FULL:
        return ENOSPC;
    case ERROR_SHARING_VIOLATION:
        return EBUSY;
    case ERROR_INVALID_NAME:
        return EINVAL;
    default:
        return EACCES;
    }
}

static FILE *open_copy(int number, const char *mode) {
    const int copy = _dup(number);
    FILE *file = copy < 0 || _setmode(copy, _O_BINARY) < 0 ? NULL : _fdopen(copy, mode);
    if (copy >= 0 && !file)
        _close(copy);
    return file;
}

FILE *ul_open_input(const char *path) {
    return strcmp(path, "-") == 0 ? open_copy(0, "rb") : _wfopen(widen(path).text, L"rbN");
}

FILE *ul_open_temporary(void) {
    wchar_t folder[MAX_PATH + 1], name[MAX_PATH + 1];
    if (GetTempPathW(MAX_PATH, folder) && GetTempFileNameW(folder, L"ul", 0, name))
        return _wfopen(name, L"w+bDN");
    errno = last_fault();
    return NULL;
}

int ul_rename(const char *from, const char *to) {
    return MoveFileExW(widen(from).text, widen(to).text, MOVEFILE_REPLACE_EXISTING) ? 0
                                                                                    : last_fault();
}

void ul_remove(const char *path) {
    if (!DeleteFileW(widen(path).text))
        RemoveDirectoryW(widen(path).text);
}

bool ul_is_over_quota(int fault) {
    (void)fault; /* Windows calls that a full disk. */
    return false;
}

size_t ul_file_size(FILE *file) {
    struct _stat64 about;
    return _fstat64(_fileno(file), &about) == 0 && S_ISREG(about.st_mode) ? (size_t)about.st_size
                                                                          : 0;
}

/* False unless it is a file or a directory on a disk. */
static bool look_up(const char *path, BY_HANDLE_FILE_INFORMATION *about) {
    const HANDLE handle =
        CreateFileW(widen(path).text, 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    NULL, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        return false;
    const bool is_known =
        GetFileType(handle) == FILE_TYPE_DISK && GetFileInformationByHandle(handle, about);
    CloseHandle(handle);
    return is_known;
}

bool ul_is_regular_file(const char *path) {
    BY_HANDLE_FILE_INFORMATION about;
    return look_up(path, &about) && !(about.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY);
}

bool ul_is_same_file(const char *path, const char *other) {
    BY_HANDLE_FILE_INFORMATION a, b;
    return look_up(path, &a) && look_up(other, &b) &&
           a.dwVolumeSerialNumber == b.dwVolumeSerialNumber &&
           a.nFileIndexHigh == b.nFileIndexHigh && a.nFileIndexLow == b.nFileIndexLow;
}

static bool exists(const char *path) {
    return GetFileAttributesW(widen(path).text) != INVALID_FILE_ATTRIBUTES;
}

/* A drive or a server cannot be made, so only the last directory's failure counts. */
int ul_make_directories(char *path) {
    for (char *slash = strpbrk(path + 1, "/\\"); slash; slash = strpbrk(slash + 1, "/\\")) {
        const char own = *slash;
        *slash = '\0';
        if (!exists(path) && !CreateDirectoryW(widen(path).text, NULL) &&
            !strpbrk(slash + 1, "/\\"))
            return last_fault();
        *slash = own;
    }
    return 0;
}

int ul_try_directory(const char *path) {
    char nearest[UL_PATH_BYTES], probe[UL_PATH_BYTES + 48];
    size_t length = strlen(path);
    if (length >= sizeof nearest)
        return ENAMETOOLONG;
    if (strpbrk(path + (strncmp(path, "\\\\?\\", 4) == 0 ? 4 : 0), "<>\"|?*"))
        return EINVAL;
    if (ul_is_regular_file(path))
        return ENOTDIR;
    for (memcpy(nearest, path, length + 1); length > 0 && !exists(nearest); nearest[length] = '\0')
        while (--length > 0 && !strchr("/\\", nearest[length - 1]))
            ;
    if (length == 0 && strchr(path, ':'))
        return ENOENT;
    snprintf(probe, sizeof probe, "%s/.unlurk-%lu-%lu", length ? nearest : ".",
             GetCurrentProcessId(), GetCurrentThreadId());
    if (!CreateDirectoryW(widen(probe).text, NULL))
        return last_fault();
    RemoveDirectoryW(widen(probe).text);
    return 0;
}

/* A file that is open or read-only cannot be replaced, which must be known before any other is. */
static int try_replacing(const char *path) {
    const HANDLE handle =
        CreateFileW(widen(path).text, DELETE | GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        return last_fault();
    CloseHandle(handle);
    return 0;
}

FILE *ul_open_replacement(const char *path, ul_replacement *self) {
    if (strcmp(path, "/dev/stdout") == 0)
        return open_copy(1, "wb");
    if (exists(path) && !ul_is_regular_file(path))
        return _wfopen(widen(path).text, L"wbN");
    errno = exists(path) ? try_replacing(path) : 0;
    if (errno)
        return NULL;
    snprintf(self->target, sizeof self->target, "%s", path);
    int number = -1;
    for (int attempt = 0; attempt < 100 && number < 0 && (attempt == 0 || errno == EEXIST);
         attempt++) {
        snprintf(self->temporary, sizeof self->temporary, "%s.%lu-%d.part", self->target,
                 GetCurrentProcessId(), attempt);
        number =
            _wopen(widen(self->temporary).text,
                   _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
    }
    if (number < 0)
        self->temporary[0] = '\0';
    return number < 0 ? NULL : _fdopen(number, "wb");
}
