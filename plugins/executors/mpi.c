/* Rank 0 leads: it hands a task to each rank that comes free, and does tasks itself on a second
 * thread. Every rank makes one run at a time. An MPI error ends the job, as is MPI's default. */
#include <boed/executor.h>
#include <limits.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum { LEADER = 0, TAG = 0, LONGEST_NAP_NANOSECONDS = 1000000 };

/* What precedes each request. With no reply wanted, it is the order to stop. */
typedef struct {
    int request_size, reply_size;
} Order;

typedef struct {
    const boed_host *host;
    bool joined, abandoned;
    int rank, ranks;
    size_t *tasks; /* For each rank, the task that it was last given. */
} Mpi;

static boed_status create(const boed_setup *setup, void **instance) {
    Mpi *self = *instance = calloc(1, sizeof(Mpi));
    if (!self) {
        return boed_fail(setup->host, "out of memory");
    }
    self->host = setup->host;
    return BOED_OK;
}

/* Leaving without MPI_Finalize makes the launcher end the other ranks, wherever they are. */
static void destroy(void *instance) {
    Mpi *self = instance;
    if (self->joined && !self->abandoned) {
        for (int rank = 1; self->rank == LEADER && rank < self->ranks; rank++) {
            MPI_Send(&(Order){0}, sizeof(Order), MPI_BYTE, rank, TAG, MPI_COMM_WORLD);
        }
        MPI_Finalize();
    }
    free(self->tasks);
    free(self);
}

/* MPI's own wait spins, which would take a core from the model and miss Ctrl-C. Naps grow with the
 * wait, so that they add a fiftieth to it at most. */
static boed_status await_message(Mpi *self, int *sender) {
    const double start = MPI_Wtime();
    while (!self->host->cancelled(self->host)) {
        int arrived = 0;
        MPI_Status status;
        /* A probe that brings a message in does not always see it too. */
        for (int tries = 0; tries < 2 && !arrived; tries++) {
            MPI_Iprobe(MPI_ANY_SOURCE, TAG, MPI_COMM_WORLD, &arrived, &status);
        }
        if (arrived) {
            *sender = status.MPI_SOURCE;
            return BOED_OK;
        }
        const double nap = (MPI_Wtime() - start) * 1e9 / 50;
        const long nanoseconds =
            nap < LONGEST_NAP_NANOSECONDS ? (long)nap : LONGEST_NAP_NANOSECONDS;
        nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
    }
    self->abandoned = true;
    return BOED_CANCELLED;
}

static void receive(void *bytes, int size, int sender) {
    MPI_Recv(bytes, size, MPI_BYTE, sender, TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static boed_status obey(Mpi *self, const boed_runner *runner, Order order) {
    void *request = malloc((size_t)order.request_size),
         *reply = calloc((size_t)order.reply_size, 1);
    self->abandoned = !request || !reply;
    if (!self->abandoned) {
        receive(request, order.request_size, LEADER);
        const boed_task task = {request, (size_t)order.request_size, reply,
                                (size_t)order.reply_size};
        runner->run(runner, 0, &task);
        MPI_Send(reply, order.reply_size, MPI_BYTE, LEADER, TAG, MPI_COMM_WORLD);
    }
    free(request);
    free(reply);
    return self->abandoned ? boed_fail(self->host, "rank %d is out of memory", self->rank)
                           : BOED_OK;
}

static boed_status follow(Mpi *self, const boed_runner *runner) {
    int sender = LEADER;
    boed_status status = BOED_OK;
    while (status == BOED_OK && (status = await_message(self, &sender)) == BOED_OK) {
        Order order;
        receive(&order, sizeof order, sender);
        if (order.reply_size == 0) {
            break;
        }
        status = obey(self, runner, order);
    }
    return status;
}

/* A stale copy of a script on one machine would otherwise give wrong numbers in silence. */
static boed_status compare_models(const Mpi *self, const boed_runner *runner) {
    const uint64_t own = runner->fingerprint(runner);
    uint64_t leaders = own;
    MPI_Bcast(&leaders, 1, MPI_UINT64_T, LEADER, MPI_COMM_WORLD);
    const int stranger = own == leaders ? 0 : self->rank;
    int last_stranger = 0;
    MPI_Reduce(&stranger, &last_stranger, 1, MPI_INT, MPI_MAX, LEADER, MPI_COMM_WORLD);
    if (last_stranger > 0) {
        return boed_refuse(self->host, NULL,
                           "rank %d has another study, model or boed than rank 0. Give every "
                           "machine the same files, as on a shared file system",
                           last_stranger);
    }
    return BOED_OK;
}

static boed_status serve(void *instance, const boed_runner *runner, bool *served) {
    Mpi *self = instance;
    int started = 0, support = MPI_THREAD_SINGLE;
    MPI_Initialized(&started);
    if (started) {
        return boed_fail(self->host, "MPI is already in use in this process, perhaps by the model");
    }
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &self->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &self->ranks);
    self->tasks = calloc((size_t)self->ranks, sizeof(size_t));
    if (!self->tasks || support < MPI_THREAD_SERIALIZED) {
        return boed_fail(self->host, self->tasks ? "this MPI has no threads" : "out of memory");
    }
    self->joined = true;
    *served = self->rank != LEADER;
    const boed_status status = compare_models(self, runner);
    return *served ? follow(self, runner) : status;
}

typedef struct {
    Mpi *mpi;
    const boed_job *job;
    atomic_size_t next;
    atomic_bool given_up;
    boed_status status;
} Execution;

static bool take_task(Execution *self, size_t *index) {
    return !self->given_up && (*index = self->next++) < self->job->count;
}

static void finish_task(Execution *self, size_t index) {
    if (!self->job->finished(self->job, index)) {
        self->given_up = true;
    }
}

static bool send_task(Execution *self, int rank) {
    if (!take_task(self, &self->mpi->tasks[rank])) {
        return false;
    }
    const boed_task *task = &self->job->tasks[self->mpi->tasks[rank]];
    const Order order = {(int)task->request_size, (int)task->reply_size};
    MPI_Send(&order, sizeof order, MPI_BYTE, rank, TAG, MPI_COMM_WORLD);
    MPI_Send(task->request, order.request_size, MPI_BYTE, rank, TAG, MPI_COMM_WORLD);
    return true;
}

static void lead(Execution *self) {
    size_t under_way = 0;
    for (int rank = 1; rank < self->mpi->ranks; rank++) {
        under_way += send_task(self, rank);
    }
    int rank = 0;
    while (under_way > 0 && (self->status = await_message(self->mpi, &rank)) == BOED_OK) {
        const size_t index = self->mpi->tasks[rank];
        receive(self->job->tasks[index].reply, (int)self->job->tasks[index].reply_size, rank);
        finish_task(self, index);
        under_way -= !send_task(self, rank);
    }
}

static void play_part(void *context, size_t part, size_t worker) {
    (void)worker;
    Execution *self = context;
    if (part == 0) {
        lead(self);
        return;
    }
    for (size_t index = 0; take_task(self, &index);) {
        self->job->runner->run(self->job->runner, 0, &self->job->tasks[index]);
        finish_task(self, index);
    }
}

static boed_status execute(void *instance, const boed_job *job) {
    Mpi *self = instance;
    for (size_t i = 0; i < job->count; i++) {
        if (job->tasks[i].request_size > INT_MAX || job->tasks[i].reply_size > INT_MAX) {
            return boed_fail(self->host, "a task's outputs exceed MPI's limit of 2 GB a message");
        }
    }
    Execution execution = {.mpi = self, .job = job};
    self->host->parallel(2, 2, play_part, &execution);
    return execution.status;
}

static size_t capacity(void *instance, const boed_runner *runner) {
    (void)runner;
    return (size_t)((const Mpi *)instance)->ranks;
}

BOED_EXECUTOR(.name = "mpi", .summary = "Runs the model on every rank of an MPI job",
              .create = create, .destroy = destroy, .execute = execute, .capacity = capacity,
              .serve = serve)
