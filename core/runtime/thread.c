#include "runtime/thread.h"

#include <glib.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

enum { SIGNAL_STACK_BYTES = 64 << 10 };

static locale_t plain;
static pthread_key_t signal_stack;

static void remove_signal_stack(void *bytes) {
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    g_free(bytes);
}

static void set_up(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    pthread_key_create(&signal_stack, remove_signal_stack);
}

/* A sanitizer may have given it one already. */
static void add_signal_stack(void) {
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE)) {
        stack = (stack_t){.ss_sp = g_malloc(SIGNAL_STACK_BYTES), .ss_size = SIGNAL_STACK_BYTES};
        sigaltstack(&stack, NULL);
        pthread_setspecific(signal_stack, stack.ss_sp);
    }
}

void thread_prepare(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static _Thread_local bool is_prepared;
    if (!is_prepared) {
        pthread_once(&once, set_up);
        add_signal_stack();
        is_prepared = true;
    }
    uselocale(plain);
}
