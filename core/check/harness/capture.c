#include "check/harness/capture.h"

#include "base/fault.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

Capture capture_begin(void) {
    /* Fortran would otherwise hold its output back until the process ends. */
    g_setenv("GFORTRAN_UNBUFFERED_PRECONNECTED", "y", TRUE);
    (void)fflush(stdout);
    const Capture self = {memfd_create("output", MFD_CLOEXEC),
                          fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)};
    dup2(self.file, STDOUT_FILENO);
    return self;
}

char *capture_end(Capture *self) {
    (void)fflush(stdout);
    dup2(self->saved, STDOUT_FILENO);
    char text[256] = {0};
    const bool written = pread(self->file, text, sizeof text - 1, 0) > 0;
    close(self->saved);
    close(self->file);
    if (!written) {
        return NULL;
    }
    g_strstrip(text)[strcspn(text, "\n")] = '\0';
    return g_utf8_make_valid(text, -1);
}
