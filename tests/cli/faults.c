/* Preloaded into hufz, this fails the call that FAULT names when it is made on the temporary
 * output, and logs the calls that must come in order to the file that CALL_LOG names. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_output(int fd) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/.hufz-");
}

static int fails(const char *call, int error) {
    const char *log = getenv("CALL_LOG"), *fault = getenv("FAULT");
    FILE *file = log && strcmp(call, "write") ? fopen(log, "a") : NULL;
    if (file) {
        fprintf(file, "%s ", call);
        fclose(file);
    }
    if (!fault || strcmp(fault, call)) return 0;
    errno = error;
    return 1;
}

ssize_t write(int fd, const void *bytes, size_t count) {
    return is_output(fd) && fails("write", ENOSPC) ? -1 : REAL(write)(fd, bytes, count);
}

int close(int fd) {
    int was_output = is_output(fd), result = REAL(close)(fd);
    return was_output && fails("close", EIO) ? -1 : result;
}

int fsync(int fd) {
    return fails(is_output(fd) ? "sync" : "sync-folder", EIO) ? -1 : REAL(fsync)(fd);
}

int unlink(const char *path) {
    return !strstr(path, ".hufz-") && fails("unlink", EPERM) ? -1 : REAL(unlink)(path);
}

/* This comes once the input has been read, so it is the moment to change that behind hufz's back. */
int fchmod(int fd, mode_t mode) {
    FILE *input = getenv("GROW") ? fopen(getenv("GROW"), "a") : NULL;
    if (input) {
        fputs("more", input);
        fclose(input);
    }
    struct stat before;
    if (fstat(fd, &before) == 0) fails(before.st_mode & 077 ? "was-open" : "was-private", 0);
    return REAL(fchmod)(fd, mode);
}
