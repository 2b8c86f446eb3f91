#include "solver.h"

#include <cvode/cvode.h>
#include <float.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { FEWEST_STEPS = 50, MOST_IDLE_STEPS = 200, MOST_RETRIES = 30 };

/* A jump in a rate cannot be placed more finely than this share of the time. */
static const double TIME_RESOLUTION = 1e-13;

struct Solver {
    System *system;
    Switches *switches;
    SUNContext context;
    void *cvode;
    N_Vector state;
    SUNMatrix matrix;
    SUNLinearSolver linear;
    double max_step, max_steps; /* The options. */
    double rtol;
    double *atol, *clamped;
    /* CVODE's own time counts from `start`, so that it can take tiny steps after a late dose. */
    double start, stop;
    size_t steps;
    Solution solution;
};

/* So that sqrt(x) or x^1.5 survives the decay of x. */
static void clamp(const Solver *self, const double *state, double *clamped) {
    for (size_t i = 0; i < self->system->states; i++) {
        clamped[i] = state[i] < 0 && state[i] > -NEARLY_ZERO * self->atol[i] ? 0 : state[i];
    }
}

static bool evaluate(Solver *self, double elapsed, const double *state, double *rates) {
    System *system = self->system;
    const double time = fmin(self->start + elapsed, self->stop);
    size_t finite = system_rates(system, time, state, rates);
    if (finite < system->states) {
        clamp(self, state, self->clamped);
        finite = system_rates(system, time, self->clamped, rates);
    }
    if (finite < system->states) {
        self->solution.culprit = system->rate + finite;
    }
    return finite == system->states;
}

static int find_rates(double elapsed, N_Vector state_vector, N_Vector rate_vector, void *solver) {
    Solver *self = solver;
    const double *state = N_VGetArrayPointer(state_vector);
    double *rates = N_VGetArrayPointer(rate_vector);
    if (!evaluate(self, elapsed, state, rates)) {
        return 1; /* CVODE tries a shorter step. */
    }
    /* Another state has switched this one on, and a finer tolerance could not be met. */
    for (size_t i = 0; i < self->system->states; i++) {
        if (state[i] == 0) {
            self->atol[i] = fmax(self->atol[i], TIME_RESOLUTION * elapsed * fabs(rates[i]));
        }
    }
    return 0;
}

static int find_weights(N_Vector state_vector, N_Vector weight_vector, void *solver) {
    const Solver *self = solver;
    const double *state = N_VGetArrayPointer(state_vector);
    double *weights = N_VGetArrayPointer(weight_vector);
    for (size_t i = 0; i < self->system->states; i++) {
        weights[i] = 1 / (self->rtol * fabs(state[i]) + self->atol[i]);
    }
    return 0;
}

/* Each slope is the smaller of its forward and backward differences. One taken across a switch such
 * as x > 0 would be huge, and CVODE would then take any guess at all for converged. */
static int find_slopes(double elapsed, N_Vector state_vector, N_Vector rate_vector,
                       SUNMatrix matrix, void *solver, N_Vector weight_vector,
                       N_Vector moved_vector, N_Vector spare) {
    Solver *self = solver;
    const size_t states = self->system->states;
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
            if (!evaluate(self, elapsed, moved, changed)) {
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

static bool set_up(Solver *self) {
    const sunindextype size = (sunindextype)self->system->states;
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
    self->matrix = SUNDenseMatrix(size, size, self->context);
    self->cvode = CVodeCreate(CV_BDF, self->context);
    if (!self->state || !self->matrix || !self->cvode) {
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

Solver *solver_new(System *system, Switches *switches) {
    const boed_host *host = system->formulas.setup->host;
    Solver *self = g_new(Solver, 1);
    *self = (Solver){.system = system,
                     .switches = switches,
                     .max_step = host->number(host, "max_step"),
                     .max_steps = host->number(host, "max_steps"),
                     .atol = g_new(double, system->states),
                     .clamped = g_new(double, system->states),
                     .solution.peaks = g_new(double, system->states)};
    if (!set_up(self)) {
        solver_free(self);
        return NULL;
    }
    self->solution.state = N_VGetArrayPointer(self->state);
    return self;
}

void solver_free(Solver *self) {
    if (!self) {
        return;
    }
    CVodeFree(&self->cvode);
    SUNLinSolFree(self->linear);
    SUNMatDestroy(self->matrix);
    N_VDestroy(self->state);
    if (self->context) {
        SUNContext_Free(&self->context);
    }
    g_free(self->atol);
    g_free(self->clamped);
    g_free(self->solution.peaks);
    g_free(self);
}

static Ending count_step(Solver *self) {
    const boed_host *host = self->system->formulas.setup->host;
    Solution *solution = &self->solution;
    for (size_t i = 0; i < self->system->states; i++) {
        solution->peaks[i] = fmax(solution->peaks[i], fabs(solution->state[i]));
    }
    if ((double)++self->steps > self->max_steps) {
        return TOO_MANY_STEPS;
    }
    return host->cancelled(host) ? STOPPED : SOLVED;
}

static Ending integrate(Solver *self) {
    const double length = self->stop - self->start;
    CVodeReInit(self->cvode, 0, self->state);
    CVodeSetStopTime(self->cvode, length);
    Ending ending = SOLVED;
    int flag = CV_SUCCESS;
    int idle_steps = 0;
    for (double elapsed = 0; ending == SOLVED && flag != CV_TSTOP_RETURN;) {
        const double before = elapsed;
        flag = CVode(self->cvode, length, self->state, &elapsed, CV_ONE_STEP);
        self->solution.time = self->start + elapsed;
        if (elapsed - before > 4 * DBL_EPSILON * elapsed) {
            self->solution.culprit = 0;
        } else {
            idle_steps++;
        }
        if (flag < 0 || idle_steps > MOST_IDLE_STEPS) {
            return self->solution.culprit ? NOT_FINITE : STUCK;
        }
        ending = count_step(self);
    }
    return ending;
}

static Ending advance(Solver *self, double until) {
    Solution *solution = &self->solution;
    self->start = solution->time;
    solution->culprit = system_apply_events(self->system, self->start, solution->state);
    if (solution->culprit) {
        return NOT_FINITE;
    }
    const Switch end =
        switches_find(self->switches, self->start, system_next_event(self->system, self->start));
    self->stop = end.last;
    /* Two forms of one switch can differ in their last digit. */
    const bool is_instant =
        self->stop - self->start <= DBL_EPSILON * (4 * self->stop + 1e-9 * until);
    Ending ending = count_step(self);
    if (ending == SOLVED && !is_instant) {
        ending = integrate(self);
    }
    solution->time = ending == SOLVED ? end.next : solution->time;
    return ending;
}

const Solution *solver_solve(Solver *self, const double *initial, double rtol, const double *atol) {
    Solution *solution = &self->solution;
    const double until = self->system->formulas.values[self->system->until];
    for (size_t i = 0; i < self->system->states; i++) {
        solution->state[i] = initial[i];
        solution->peaks[i] = fabs(initial[i]);
        self->atol[i] = atol[i];
    }
    self->rtol = rtol;
    self->steps = 0;
    CVodeSetMaxStep(self->cvode, fmin(self->max_step, until / FEWEST_STEPS));
    solution->time = 0;
    solution->ending = SOLVED;
    while (solution->ending == SOLVED && solution->time < until) {
        solution->ending = advance(self, until);
    }
    clamp(self, solution->state, solution->state);
    return solution;
}
