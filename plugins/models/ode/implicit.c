#include "implicit.h"

#include <cvode/cvode.h>
#include <float.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { MOST_IDLE_STEPS = 200, MOST_RETRIES = 30 };

/* A jump in a rate cannot be placed more finely than this share of the time. */
static const double TIME_RESOLUTION = 1e-13;

struct Implicit {
    Segment *segment;
    SUNContext context;
    void *cvode;
    N_Vector state, read;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    double elapsed;
    double aim;     /* Gives CVODE a scale for its first step. */
    int idle_steps; /* Too short to move the time. */
};

static int find_rates(double elapsed, N_Vector state_vector, N_Vector rate_vector, void *implicit) {
    Implicit *self = implicit;
    const double *state = N_VGetArrayPointer(state_vector);
    double *rates = N_VGetArrayPointer(rate_vector);
    if (!segment_rates(self->segment, elapsed, state, rates)) {
        return 1; /* CVODE tries a shorter step. */
    }
    /* Another state has switched this one on, and a finer tolerance could not be met. */
    for (size_t i = 0; i < self->segment->system->states; i++) {
        if (state[i] == 0) {
            self->segment->atol[i] =
                fmax(self->segment->atol[i], TIME_RESOLUTION * elapsed * fabs(rates[i]));
        }
    }
    return 0;
}

static int find_weights(N_Vector state_vector, N_Vector weight_vector, void *implicit) {
    const Implicit *self = implicit;
    const double *state = N_VGetArrayPointer(state_vector);
    double *weights = N_VGetArrayPointer(weight_vector);
    for (size_t i = 0; i < self->segment->system->states; i++) {
        weights[i] = 1 / (self->segment->rtol * fabs(state[i]) + self->segment->atol[i]);
    }
    return 0;
}

/* Each slope is the smaller of its forward and backward differences. One taken across a switch such
 * as x > 0 would be huge, and CVODE would then take any guess at all for converged. */
static int find_slopes(double elapsed, N_Vector state_vector, N_Vector rate_vector,
                       SUNMatrix matrix, void *implicit, N_Vector weight_vector,
                       N_Vector moved_vector, N_Vector spare) {
    Implicit *self = implicit;
    const size_t states = self->segment->system->states;
    double step = 0;
    CVodeGetCurrentStep(self->cvode, &step);
    CVodeGetErrWeights(self->cvode, weight_vector);
    N_VScale(1, state_vector, moved_vector);
    /* In tolerances: the least nudge whose effect stands out from the rates' rounding error. */
    const double least =
        fmax(1e3 * DBL_EPSILON * step * N_VWrmsNorm(rate_vector, weight_vector), 1e-3);
    const double *rates = N_VGetArrayPointer(rate_vector);
    double *moved = N_VGetArrayPointer(moved_vector);
    double *changed = N_VGetArrayPointer(spare);
    for (size_t j = 0; j < states; j++) {
        double *slopes = SUNDenseMatrix_Column(matrix, (sunindextype)j);
        const double value = moved[j];
        const double nudge =
            fmax(sqrt(DBL_EPSILON) * fabs(value), least / N_VGetArrayPointer(weight_vector)[j]);
        bool first = true;
        for (int side = -1; side <= 1; side += 2) {
            moved[j] = value + side * nudge;
            if (!segment_rates(self->segment, elapsed, moved, changed)) {
                continue;
            }
            for (size_t i = 0; i < states; i++) {
                const double slope = (changed[i] - rates[i]) / (moved[j] - value);
                slopes[i] = first || fabs(slope) < fabs(slopes[i]) ? slope : slopes[i];
            }
            first = false;
        }
        moved[j] = value;
    }
    return 0;
}

static bool set_up(Implicit *self) {
    const sunindextype size = (sunindextype)self->segment->system->states;
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &self->context) != 0) {
        return false;
    }
    SUNContext_ClearErrHandlers(self->context);
#else
    if (SUNContext_Create(NULL, &self->context) != 0) {
        return false;
    }
#endif
    self->state = N_VNew_Serial(size, self->context);
    self->read = N_VNew_Serial(size, self->context);
    self->matrix = SUNDenseMatrix(size, size, self->context);
    self->cvode = CVodeCreate(CV_BDF, self->context);
    if (!self->state || !self->read || !self->matrix || !self->cvode) {
        return false;
    }
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(self->cvode, NULL);
#endif
    N_VConst(0, self->state);
    self->linear = SUNLinSol_Dense(self->state, self->matrix, self->context);
    return CVodeInit(self->cvode, find_rates, 0, self->state) == CV_SUCCESS &&
           CVodeSetUserData(self->cvode, self) == CV_SUCCESS &&
           CVodeWFtolerances(self->cvode, find_weights) == CV_SUCCESS &&
           CVodeSetLinearSolver(self->cvode, self->linear, self->matrix) == CV_SUCCESS &&
           CVodeSetJacFn(self->cvode, find_slopes) == CV_SUCCESS &&
           CVodeSetMaxHnilWarns(self->cvode, -1) == CV_SUCCESS &&
           CVodeSetMaxErrTestFails(self->cvode, MOST_RETRIES) == CV_SUCCESS &&
           CVodeSetMaxConvFails(self->cvode, MOST_RETRIES) == CV_SUCCESS;
}

Implicit *implicit_new(Segment *segment) {
    Implicit *self = g_new0(Implicit, 1);
    self->segment = segment;
    if (!set_up(self)) {
        implicit_free(self);
        return NULL;
    }
    return self;
}

void implicit_free(Implicit *self) {
    if (!self) {
        return;
    }
    CVodeFree(&self->cvode);
    SUNLinSolFree(self->linear);
    SUNMatDestroy(self->matrix);
    N_VDestroy(self->state);
    N_VDestroy(self->read);
    if (self->context) {
        SUNContext_Free(&self->context);
    }
    g_free(self);
}

static size_t state_bytes(const Implicit *self) {
    return self->segment->system->states * sizeof(double);
}

void implicit_start(Implicit *self, double elapsed, const double *state) {
    const double length = self->segment->stop - self->segment->start;
    memcpy(N_VGetArrayPointer(self->state), state, state_bytes(self));
    CVodeReInit(self->cvode, elapsed, self->state);
    CVodeSetStopTime(self->cvode, length);
    const double time = self->segment->start + elapsed;
    self->aim = fmin(elapsed + (time > 0 ? time : 1), length);
    self->elapsed = elapsed;
    self->idle_steps = 0;
}

bool implicit_step(Implicit *self, double longest, double *elapsed, double *state) {
    const double before = self->elapsed;
    CVodeSetMaxStep(self->cvode, isfinite(longest) ? longest : 0);
    const int flag = CVode(self->cvode, self->aim, self->state, &self->elapsed, CV_ONE_STEP);
    *elapsed = self->elapsed;
    memcpy(state, N_VGetArrayPointer(self->state), state_bytes(self));
    if (self->elapsed - before > 4 * DBL_EPSILON * self->elapsed) {
        self->segment->culprit = 0;
    } else {
        self->idle_steps++;
    }
    return flag >= 0 && self->idle_steps <= MOST_IDLE_STEPS;
}

bool implicit_read(Implicit *self, double elapsed, double *state) {
    const bool found = CVodeGetDky(self->cvode, elapsed, 0, self->read) == CV_SUCCESS;
    memcpy(state, N_VGetArrayPointer(self->read), state_bytes(self));
    return found;
}
