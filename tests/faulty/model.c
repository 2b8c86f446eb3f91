/* y = (a exp(-b t), a + b t), with a Jacobian. */
#include "fault.h"

#include <boed/model.h>
#include <fcntl.h>
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { PARAMETERS = 2, OUTPUTS = 2, SMALL_BUFFER = 256 };

static boed_option options[] = {
    {.name = "terms",
     .type = BOED_INTEGER,
     .fallback = "4",
     .low = 0,
     .high = 10,
     .help = "Unused"},
    {0},
};

static char summary[] = "A decay and a line";

__attribute__((constructor)) static void load(void) {
    if (has("default-out-of-range")) {
        options[0].fallback = "11";
    }
    if (has("two-line-summary")) {
        summary[7] = '\n';
    }
}

static const char example[] = "[parameters]\na = normal(5, 1)\nb = lognormal(0, 0.3)\n"
                              "[design]\nt = range(0, 2)\n"
                              "[outputs]\ndecay = normal(1)\nline = normal(1)\n";

typedef struct {
    size_t runs;
} Instance;

static boed_status create(const boed_setup *setup, void **self) {
    static int instances;
    *self = calloc(1, sizeof(Instance));
    if (has("leaks-a-file")) {
        (void)open("/dev/null", O_RDONLY);
    }
    if (has("leaks-memory")) {
        static void *volatile forgotten;
        forgotten = malloc(100);
        (void)forgotten;
    }
    if (has("creates-once") && instances++ > 0) {
        return boed_fail(setup->host, "the library is already initialised");
    }
    if (setup->host->number(setup->host, "terms") > 0) {
        return BOED_OK;
    }
    if (has("divides-by-option")) {
        (void)raise(SIGFPE);
    }
    return has("refuses-mutely") ? BOED_INVALID : boed_refuse(setup->host, "terms", "too few");
}

static void describe(void *self, boed_traits *traits) {
    (void)self;
    if (has("sound-global") || has("sound-stops")) {
        traits->flags |= BOED_GLOBAL_STATE;
    }
    if (has("sound-step")) {
        traits->flags |= BOED_USES_STEP;
    }
    if (has("sound-serial")) {
        traits->workers = 1;
    }
}

/* Leaves a process of another session behind, whose number it writes to the file `stray`. */
static void hang(void) {
    if (fork() == 0) {
        setsid();
        FILE *file = fopen("stray", "w");
        (void)fprintf(file, "%d\n", getpid());
        (void)fclose(file);
    }
    for (;;) {
        pause();
    }
}

static void misbehave(const double *u) {
    if (has("crashes") && u[0] > 6) {
        (void)raise(SIGSEGV);
    }
    if (has("exits") || (has("sound-stops") && u[0] > 6.8)) {
        exit(0);
    }
    if (has("sets-the-locale")) {
        (void)setlocale(LC_ALL, "");
    }
    if (has("hangs")) {
        hang();
    }
    if (has("prints") && u[0] > 7) {
        printf("a is large\n");
    }
}

static double through_a_global(double value) {
    static volatile double scratch;
    scratch = value;
    usleep(1);
    return scratch;
}

static double decay(Instance *self, const boed_batch *batch, const double *u) {
    static double first_time = NAN;
    first_time = isnan(first_time) ? batch->design[0] : first_time;
    const double time = has("remembers-a-design") ? first_time : batch->design[0];
    const double value = u[0] * exp(-u[1] * time);
    if (has("shares-a-global") || has("sound-global") || has("sound-serial")) {
        return through_a_global(value);
    }
    if ((has("fails-often") && u[0] < 5) || (has("sound-fails-rarely") && u[0] < 3.4) ||
        (has("fails-at-zero") && time == 0) || has("never-works")) {
        return NAN;
    }
    if (has("reads-the-step") || has("sound-step")) {
        return value * (double)batch->step;
    }
    return has("drifts") ? value + 1e-9 * (double)self->runs++ : value;
}

static boed_status evaluate(void *self, const boed_batch *batch) {
    if (has("crashes-on-batches") && batch->count > 2) {
        (void)raise(SIGSEGV);
    }
    const size_t count = has("overruns") ? batch->count + 1 : batch->count;
    for (size_t i = 0; i < count && !(has("fixed-buffer") && i == SMALL_BUFFER); i++) {
        const double *u = batch->parameters + i * (has("wrong-stride") ? 1 : PARAMETERS);
        double *y = batch->outputs + i * OUTPUTS;
        misbehave(u);
        if (has("gives-up") && u[0] > 6) {
            return boed_fail(batch->host, "a is large");
        }
        y[0] = decay(self, batch, u);
        y[1] = (has("accumulates") ? y[1] : 0) + u[0] + u[1] * batch->design[0];
        if (has("changes-inputs")) {
            ((double *)u)[1] = log(u[1]);
        }
    }
    return BOED_OK;
}

static boed_status differentiate(void *self, const boed_batch *batch, double *derivatives) {
    const double time = batch->design[0];
    const double factor = has("sound-step") ? (double)batch->step : 1;
    const bool transposed = has("transposed-jacobian");
    for (size_t i = 0; i < batch->count; i++) {
        const double *u = batch->parameters + i * PARAMETERS;
        double *slopes = derivatives + i * OUTPUTS * PARAMETERS;
        slopes[0] = factor * exp(-u[1] * time);
        slopes[transposed ? 2 : 1] = -time * u[0] * slopes[0];
        slopes[transposed ? 1 : 2] = 1;
        slopes[3] = time;
    }
    return evaluate(self, batch);
}

static const void *extension(void *self, const char *name) {
    (void)self;
    static const boed_jacobian jacobian = {sizeof(boed_jacobian), differentiate};
    return has("offers-anything") || strcmp(name, BOED_JACOBIAN) == 0 ? &jacobian : NULL;
}

BOED_MODEL(.name = NAME, .summary = summary, .options = options, .create = create, .destroy = free,
           .extension = extension, .parameters = PARAMETERS, .designs = 1, .outputs = OUTPUTS,
           .evaluate = evaluate, .example = example, .describe = describe)
