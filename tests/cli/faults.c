/* Preloaded into hufz, this fails the calls that FAULT lists, as in "sync link", and logs the calls
 * that must come in order to the file that CALL_LOG names. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_output(int fd) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/.hufz-");
}

static int is_listed(const char *call, int error) {
    char list[256], word[64];
    snprintf(list, sizeof list, " %s ", getenv("FAULT") ? getenv("FAULT") : "");
    snprintf(word, sizeof word, " %s ", call);
    if (!strstr(list, word)) return 0;
    errno = error;
    return 1;
}

static int fails(const char *call, int error) {
    const char *log = getenv("CALL_LOG");
    FILE *file = log && strcmp(call, "write") ? fopen(log, "a") : NULL;
    if (file) {
        fprintf(file, "%s ", call);
        fclose(file);
    }
    return is_listed(call, error);
}

ssize_t write(int fd, const void *bytes, size_t count) {
    return is_output(fd) && fails("write", ENOSPC) ? -1 : REAL(write)(fd, bytes, count);
}

int close(int fd) {
    int was_output = is_output(fd), result = REAL(close)(fd);
    return was_output && fails("close", EIO) ? -1 : result;
}

int fsync(int fd) {
    if (is_listed(is_output(fd) ? "no-sync" : "no-folder-sync", EINVAL)) return -1;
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
    return is_listed("chmod", EPERM) ? -1 : REAL(fchmod)(fd, mode);
}

int sync_file_range(int fd, off64_t start, off64_t count, unsigned flags) {
    return is_listed("written", EIO) ? -1 : REAL(sync_file_range)(fd, start, count, flags);
}

/* The faults "fuse" and "overlay" make every file system one of those. Otherwise each is
 * ext4, so that the tests do not depend on where they run. */
int fstatfs64(int fd, struct statfs64 *system) {
    int result = REAL(fstatfs64)(fd, system);
    system->f_type = is_listed("fuse", 0) ? 0x65735546 : is_listed("overlay", 0) ? 0x794c7630 : 0xef53;
    return result;
}

int syncfs(int fd) {
    return fails("sync-all", EIO) ? -1 : REAL(syncfs)(fd);
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned flags) {
    if (is_listed("vanish", 0)) REAL(unlink)(from);
    return is_listed("rename-new", EINVAL) ? -1 : REAL(renameat2)(from_folder, from, to_folder, to, flags);
}

/* APPEAR names a file that another program creates at the last moment. */
int linkat(int from_folder, const char *from, int to_folder, const char *to, int flags) {
    FILE *rival = getenv("APPEAR") ? fopen(getenv("APPEAR"), "w") : NULL;
    if (rival) {
        fputs("came first", rival);
        fclose(rival);
    }
    return is_listed("link", EPERM) ? -1 : REAL(linkat)(from_folder, from, to_folder, to, flags);
}

ssize_t fgetxattr(int fd, const char *name, void *value, size_t size) {
    return is_listed("read-acl", EIO) ? -1 : REAL(fgetxattr)(fd, name, value, size);
}

int fremovexattr(int fd, const char *name) {
    return is_listed("remove-acl", EIO) ? -1 : REAL(fremovexattr)(fd, name);
}

/* With EARLY_SIGNAL, SIGTERM arrives right after hufz first asks about it or sets it. */
static void send_early_signal(int number) {
    static int sent;
    if (number == SIGTERM && getenv("EARLY_SIGNAL") && !sent++) raise(SIGTERM);
}

int sigaction(int number, const struct sigaction *action, struct sigaction *old) {
    int result = REAL(sigaction)(number, action, old);
    send_early_signal(number);
    return result;
}

sighandler_t signal(int number, sighandler_t handler) {
    sighandler_t old = REAL(signal)(number, handler);
    send_early_signal(number);
    return old;
}
