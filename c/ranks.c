/* Starting and ending a job, MPI's collective operations, and PETSc's star forests. */
#define _POSIX_C_SOURCE 200809L
#include "shim.h"

#include <stdlib.h>

static MPI_Op operation(int kind) { return kind == QF_SUM ? MPI_SUM : MPI_MAX; }

/* Rust gives an empty list of bytes the address 1, which is Open MPI's MPI_IN_PLACE. */
static uint8_t nothing[2];
#define BUFFER(bytes, spare) ((uintptr_t)(bytes) == 1 ? &nothing[spare] : (bytes))

/* `place` gets the rank, the number of ranks, and the number of those on this machine. */
int qf_start(int yields, int place[3]) {
    int provided;
    MPI_Comm machine;
    if (yields) setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &place[0]);
    MPI_Comm_size(MPI_COMM_WORLD, &place[1]);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &place[2]);
    MPI_Comm_free(&machine);
    PetscCall(PetscInitializeNoArguments());
    PetscCall(PetscPopSignalHandler());
    return 0;
}

static char message[1024];

static PetscErrorCode note(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                           PetscErrorType type, const char *text, void *context) {
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) snprintf(message, sizeof message, "%s (in %s)", text ? text : "", function);
    return code;
}

/* Keeps PETSc from printing its errors, and gives the place where the last one's text will be. */
const char *qf_note_errors(void) { return PetscPushErrorHandler(note, NULL) ? NULL : message; }

/* Whether an error is one that a user's option causes, on all ranks alike. */
int qf_is_bad_option(int code) {
    return code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_ARG_OUTOFRANGE || code == PETSC_ERR_ARG_WRONG ||
           code == PETSC_ERR_SUP || code == PETSC_ERR_USER;
}

int qf_finish(void) {
    PetscCall(PetscFinalize());
    return MPI_Finalize();
}

int qf_abort(int status) { return MPI_Abort(MPI_COMM_WORLD, status); }

int qf_combine(double *values, int count, int kind) {
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation(kind), MPI_COMM_WORLD);
}

int qf_gather_counts(int count, int *counts) {
    return MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, MPI_COMM_WORLD);
}

int qf_gather(const uint8_t *own, int count, uint8_t *all, const int *counts, const int *starts) {
    return MPI_Allgatherv(BUFFER(own, 0), count, MPI_BYTE, BUFFER(all, 1), counts, starts, MPI_BYTE, MPI_COMM_WORLD);
}

int qf_exchange_counts(const int *sent, int *received) {
    return MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, MPI_COMM_WORLD);
}

int qf_exchange(const uint8_t *sent, const int *sent_counts, const int *sent_starts, uint8_t *received, const int *counts,
                const int *starts) {
    return MPI_Alltoallv(BUFFER(sent, 0), sent_counts, sent_starts, MPI_BYTE, BUFFER(received, 1), counts, starts, MPI_BYTE,
                         MPI_COMM_WORLD);
}

/* Each leaf has two numbers in `places`: the rank of its root, and the index there. */
int qf_forest_new(int roots, int leaves, const uint32_t *places, void **handle) {
    PetscSF forest;
    PetscSFNode *nodes;
    PetscCall(PetscMalloc1(leaves, &nodes));
    for (int leaf = 0; leaf < leaves; leaf++) {
        nodes[leaf].rank = (PetscInt)places[2 * leaf];
        nodes[leaf].index = (PetscInt)places[2 * leaf + 1];
    }
    PetscCall(PetscSFCreate(PETSC_COMM_WORLD, &forest));
    PetscCall(PetscSFSetGraph(forest, roots, leaves, NULL, PETSC_OWN_POINTER, nodes, PETSC_OWN_POINTER));
    PetscCall(PetscSFSetUp(forest));
    *handle = forest;
    return 0;
}

int qf_forest_free(void *handle) {
    PetscSF forest = handle;
    return PetscSFDestroy(&forest);
}

/* Copies one word of 64 bits from each root to its leaves. */
int qf_forest_copy(void *forest, const uint64_t *roots, uint64_t *leaves) {
    PetscCall(PetscSFBcastBegin(forest, MPI_DOUBLE, roots, leaves, MPI_REPLACE));
    return PetscSFBcastEnd(forest, MPI_DOUBLE, roots, leaves, MPI_REPLACE);
}

/* Combines one number of each leaf with that of its root. */
int qf_forest_combine(void *forest, double *roots, const double *leaves, int kind) {
    PetscCall(PetscSFReduceBegin(forest, MPI_DOUBLE, leaves, roots, operation(kind)));
    return PetscSFReduceEnd(forest, MPI_DOUBLE, leaves, roots, operation(kind));
}
