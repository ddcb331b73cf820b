/* Conjugate gradients with PCMG, whose matrices and transfers are shells around the host's maps. */
#include "shim.h"

#include <math.h>

#define MOST_LEVELS 40
/* The steps that estimate the largest eigenvalue. They come from below, so it is raised by a factor. */
#define LANCZOS_STEPS 8
#define EIGENVALUE_MARGIN 1.15

typedef struct Solver Solver;

typedef struct {
    Solver *solver;
    int index;
    /* A vector as PETSc holds it, and two as the host does. */
    Vec owned, given, found;
    VecScatter scatter;
    Mat matrix, prolongation;
    /* For the rows that are solved exactly: those of the seams, or at the bottom all. */
    KSP exact;
    IS exact_rows;
    /* For the rows outside the layer. */
    KSP chebyshev;
    Vec inverse_diagonal;
} Level;

struct Solver {
    const qf_host *host;
    int count;
    Level levels[MOST_LEVELS];
    KSP krylov;
    /* The cycle, and the same between projections. */
    PC cycle, deflated;
    /* The motions without energy, and then the loads that measure them. */
    int motion_count;
    Vec *motions;
    /* The vectors whose products with the solution the host watches. */
    Vec watched[2];
};

/* Gives each rank the values on its elements, has the host map them, and adds up what it finds. */
static PetscErrorCode apply(Level *from, Level *to, int level, int map, Vec x, Vec y) {
    const qf_host *host = from->solver->host;
    const double *given;
    double *found;
    PetscCall(VecScatterBegin(from->scatter, x, from->given, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(from->scatter, x, from->given, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecGetArrayRead(from->given, &given));
    PetscCall(VecGetArray(to->found, &found));
    host->apply(host->context, level, map, given, found);
    PetscCall(VecRestoreArray(to->found, &found));
    PetscCall(VecRestoreArrayRead(from->given, &given));
    PetscCall(VecSet(y, 0));
    PetscCall(VecScatterBegin(to->scatter, to->found, y, ADD_VALUES, SCATTER_REVERSE));
    return VecScatterEnd(to->scatter, to->found, y, ADD_VALUES, SCATTER_REVERSE);
}

#define MATRIX_MAP(name, from, to, map)                            \
    static PetscErrorCode name(Mat shell, Vec x, Vec y) {          \
        Level *own;                                                \
        PetscCall(MatShellGetContext(shell, &own));                \
        return apply(own + from, own + to, own->index, map, x, y); \
    }
MATRIX_MAP(multiply, 0, 0, QF_PRODUCT)
MATRIX_MAP(prolong, 1, 0, QF_PROLONG)
MATRIX_MAP(restrict_, 0, 1, QF_RESTRICT)

static PetscErrorCode solve_layer(PC pc, Vec x, Vec y) {
    Level *own;
    PetscCall(PCShellGetContext(pc, &own));
    return apply(own, own, own->index, QF_LAYER, x, y);
}

static PetscErrorCode solve_exactly(PC pc, Vec x, Vec y) {
    Level *own;
    Vec load, step;
    PetscCall(PCShellGetContext(pc, &own));
    PetscCall(VecSet(y, 0));
    PetscCall(VecGetSubVector(x, own->exact_rows, &load));
    PetscCall(VecGetSubVector(y, own->exact_rows, &step));
    PetscCall(KSPSolve(own->exact, load, step));
    PetscCall(VecRestoreSubVector(y, own->exact_rows, &step));
    return VecRestoreSubVector(x, own->exact_rows, &load);
}

static PetscErrorCode smooth_rest(PC pc, Vec x, Vec y) {
    Level *own;
    PetscCall(PCShellGetContext(pc, &own));
    return KSPSolve(own->chebyshev, x, y);
}

static PetscErrorCode scale(PC pc, Vec x, Vec y) {
    Level *own;
    PetscCall(PCShellGetContext(pc, &own));
    return VecPointwiseMult(y, own->inverse_diagonal, x);
}

/* Takes from a vector what some duals see of it, along as many directions. */
static PetscErrorCode project(Vec vector, int count, Vec *directions, Vec *duals) {
    double *shares;
    PetscCall(PetscMalloc1(count, &shares));
    PetscCall(VecMDot(vector, count, duals, shares));
    for (int i = 0; i < count; i++) shares[i] = -shares[i];
    PetscCall(VecMAXPY(vector, count, shares, directions));
    return PetscFree(shares);
}

static PetscErrorCode cycle_deflated(PC pc, Vec x, Vec y) {
    Level *finest;
    PetscCall(PCShellGetContext(pc, &finest));
    const int count = finest->solver->motion_count;
    Vec *motions = finest->solver->motions;
    PetscCall(VecCopy(x, finest->owned));
    PetscCall(project(finest->owned, count, motions + count, motions));
    PetscCall(PCApply(finest->solver->cycle, finest->owned, y));
    return project(y, count, motions, motions + count);
}

static PetscErrorCode make_shell(PC pc, Level *level, const char *name, PetscErrorCode (*action)(PC, Vec, Vec)) {
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, level));
    PetscCall(PCShellSetName(pc, name));
    return PCShellSetApply(pc, action);
}

static PetscErrorCode new_shell(Level *level, Level *from, PetscErrorCode (*product)(Mat, Vec, Vec), Mat *shell) {
    PetscInt rows, columns;
    PetscCall(VecGetLocalSize(level->owned, &rows));
    PetscCall(VecGetLocalSize(from->owned, &columns));
    PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, level, shell));
    return MatShellSetOperation(*shell, MATOP_MULT, (void (*)(void))product);
}

static PetscErrorCode new_indices(MPI_Comm comm, int count, const uint32_t *values, IS *set) {
    PetscInt *indices;
    PetscCall(PetscMalloc1(count, &indices));
    for (int i = 0; i < count; i++) indices[i] = (PetscInt)values[i];
    return ISCreateGeneral(comm, count, indices, PETSC_OWN_POINTER, set);
}

/* A vector on the host's numbers, which must outlive it. */
static PetscErrorCode wrap(Level *level, const double *values, Vec *vector) {
    PetscInt own, all;
    PetscCall(VecGetLocalSize(level->owned, &own));
    PetscCall(VecGetSize(level->owned, &all));
    return VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, own, all, values, vector);
}

int qf_solver_new(void **handle) {
    Solver *solver;
    PetscCall(PetscNew(&solver));
    *handle = solver;
    return 0;
}

int qf_solver_free(void *handle) {
    Solver *solver = handle;
    PetscCall(KSPDestroy(&solver->krylov));
    PetscCall(PCDestroy(&solver->cycle));
    PetscCall(PCDestroy(&solver->deflated));
    for (Level *own = solver->levels; own < solver->levels + solver->count; own++) {
        PetscCall(KSPDestroy(&own->exact));
        PetscCall(KSPDestroy(&own->chebyshev));
        PetscCall(ISDestroy(&own->exact_rows));
        PetscCall(MatDestroy(&own->matrix));
        PetscCall(MatDestroy(&own->prolongation));
        PetscCall(VecScatterDestroy(&own->scatter));
        PetscCall(VecDestroy(&own->inverse_diagonal));
        PetscCall(VecDestroy(&own->owned));
        PetscCall(VecDestroy(&own->given));
        PetscCall(VecDestroy(&own->found));
    }
    return PetscFree(solver);
}

/* Adds the next coarser level. Of the host's `size` rows, `count` take part: each of `rows` has one of the `numbers`. */
int qf_add_level(void *handle, int owned, int size, int count, const uint32_t *rows, const uint32_t *numbers) {
    Solver *solver = handle;
    IS from, to;
    PetscCheck(solver->count < MOST_LEVELS, PETSC_COMM_WORLD, PETSC_ERR_PLIB, "too many levels");
    Level *own = &solver->levels[solver->count];
    own->solver = solver;
    own->index = solver->count++;
    PetscCall(VecCreateMPI(PETSC_COMM_WORLD, owned, PETSC_DETERMINE, &own->owned));
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &own->given));
    PetscCall(VecDuplicate(own->given, &own->found));
    PetscCall(new_indices(PETSC_COMM_SELF, count, numbers, &from));
    PetscCall(new_indices(PETSC_COMM_SELF, count, rows, &to));
    PetscCall(VecScatterCreate(own->owned, from, own->given, to, &own->scatter));
    PetscCall(ISDestroy(&from));
    PetscCall(ISDestroy(&to));
    return new_shell(own, own, multiply, &own->matrix);
}

static PetscErrorCode new_scaled(Level *level, KSPType type, int steps, KSP *ksp) {
    PC pc;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
    PetscCall(KSPSetOperators(*ksp, level->matrix, level->matrix));
    PetscCall(KSPSetType(*ksp, type));
    PetscCall(KSPSetTolerances(*ksp, 1e-10, 0, PETSC_DEFAULT, steps));
    PetscCall(KSPGetPC(*ksp, &pc));
    return make_shell(pc, level, "diagonal", scale);
}

/* Has the last level take Chebyshev's steps on the part of the spectrum within `ratio` of its top, which `noise` excites. */
int qf_set_chebyshev(void *handle, const qf_host *host, const double *inverse_diagonal, const double *noise, int steps,
                     double ratio) {
    Solver *solver = handle;
    Level *own = &solver->levels[solver->count - 1];
    KSP lanczos;
    Vec vector;
    PetscReal largest, least;
    solver->host = host;
    PetscCall(wrap(own, inverse_diagonal, &vector));
    PetscCall(VecDuplicate(own->owned, &own->inverse_diagonal));
    PetscCall(VecCopy(vector, own->inverse_diagonal));
    PetscCall(VecDestroy(&vector));

    PetscCall(new_scaled(own, KSPCG, LANCZOS_STEPS, &lanczos));
    PetscCall(KSPSetNormType(lanczos, KSP_NORM_NATURAL));
    PetscCall(KSPSetComputeSingularValues(lanczos, PETSC_TRUE));
    PetscCall(wrap(own, noise, &vector));
    PetscCall(KSPSolve(lanczos, vector, own->owned));
    PetscCall(KSPComputeExtremeSingularValues(lanczos, &largest, &least));
    PetscCall(VecDestroy(&vector));
    PetscCall(KSPDestroy(&lanczos));

    largest = EIGENVALUE_MARGIN * fmax(largest, 1.0);
    PetscCall(new_scaled(own, KSPCHEBYSHEV, steps, &own->chebyshev));
    PetscCall(KSPChebyshevSetEigenvalues(own->chebyshev, largest, largest / ratio));
    PetscCall(KSPSetNormType(own->chebyshev, KSP_NORM_NONE));
    PetscCall(KSPSetOptionsPrefix(own->chebyshev, "inside_"));
    return KSPSetFromOptions(own->chebyshev);
}

static PetscErrorCode assemble(MatType type, int owned, Mat pattern, int64_t count, const uint32_t *places,
                               const double *values, Mat *matrix) {
    PetscCall(MatCreate(PETSC_COMM_WORLD, matrix));
    PetscCall(MatSetSizes(*matrix, owned, owned, PETSC_DETERMINE, PETSC_DETERMINE));
    PetscCall(MatSetType(*matrix, type));
    PetscCall(pattern ? MatPreallocatorPreallocate(pattern, PETSC_TRUE, *matrix) : MatSetUp(*matrix));
    for (int64_t i = 0; i < count; i++) {
        PetscCall(MatSetValue(*matrix, (PetscInt)places[2 * i], (PetscInt)places[2 * i + 1], values[i], ADD_VALUES));
    }
    PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

/* Factorizes with a workspace that is so many percent over MUMPS's guess. */
static PetscErrorCode attempt(Mat matrix, const char *prefix, int workspace, KSP *ksp, int *fault) {
    PC pc;
    Mat factor;
    PCFailedReason reason;
    PetscBool is_cholesky, is_mumps = PETSC_FALSE;
    PetscInt negative = 0, status = 0;
    PetscCall(KSPDestroy(ksp));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
    PetscCall(KSPSetOptionsPrefix(*ksp, prefix));
    PetscCall(KSPSetOperators(*ksp, matrix, matrix));
    PetscCall(KSPSetType(*ksp, KSPPREONLY));
    PetscCall(KSPGetPC(*ksp, &pc));
    PetscCall(PCSetType(pc, PCCHOLESKY));
    PetscCall(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
    PetscCall(KSPSetFromOptions(*ksp));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCCHOLESKY, &is_cholesky));
    if (is_cholesky) {
        MatSolverType package;
        PetscCall(PCFactorSetUpMatSolverType(pc));
        PetscCall(PCFactorGetMatrix(pc, &factor));
        PetscCall(MatFactorGetSolverType(factor, &package));
        PetscCall(PetscStrcmp(package, MATSOLVERMUMPS, &is_mumps));
    }
    if (is_mumps) PetscCall(MatMumpsSetIcntl(factor, 14, workspace));
    PetscCall(KSPSetUp(*ksp));
    PetscCall(PCGetFailedReason(pc, &reason));
    if (is_mumps) PetscCall(MatMumpsGetInfog(factor, 1, &status));
    if (is_mumps) PetscCall(MatMumpsGetInfog(factor, 12, &negative));
    /* −10 and −40 are for a zero and a negative pivot. */
    *fault = status < 0 && status != -10 && status != -40 ? QF_NO_ROOM : reason || negative ? QF_INDEFINITE : QF_SOUND;
    return MPI_Allreduce(MPI_IN_PLACE, fault, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD);
}

/* MUMPS deals out its work as it goes, so on several ranks its guess often falls short. */
static PetscErrorCode factorize(Mat matrix, const char *prefix, KSP *ksp, int *fault) {
    *fault = QF_NO_ROOM;
    for (int workspace = 100; workspace < 3000 && *fault == QF_NO_ROOM; workspace *= 3) {
        PetscCall(attempt(matrix, prefix, workspace, ksp, fault));
    }
    return 0;
}

/* Has the last level solve exactly for some of its rows, given the upper triangle of their matrix. Each of the shares
   `shifts` of the diagonal is added to it in turn, until it is positive definite. */
int qf_set_exact(void *handle, const char *prefix, int owned, const uint32_t *numbers, int64_t count,
                 const uint32_t *places, const double *values, int shift_count, const double *shifts, int *fault) {
    Solver *solver = handle;
    Level *own = &solver->levels[solver->count - 1];
    Mat pattern, matrix;
    Vec diagonal;
    double *entries, before = 0;
    PetscCall(new_indices(PETSC_COMM_WORLD, owned, numbers, &own->exact_rows));
    PetscCall(assemble(MATPREALLOCATOR, owned, NULL, count, places, values, &pattern));
    PetscCall(assemble(MATSBAIJ, owned, pattern, count, places, values, &matrix));
    PetscCall(MatDestroy(&pattern));
    PetscCall(MatCreateVecs(matrix, &diagonal, NULL));
    *fault = QF_INDEFINITE;
    for (int shift = 0; shift < shift_count && *fault == QF_INDEFINITE; before = shifts[shift++]) {
        PetscCall(MatGetDiagonal(matrix, diagonal));
        PetscCall(VecGetArray(diagonal, &entries));
        for (int i = 0; i < owned; i++) entries[i] = entries[i] == 0 ? 1 : entries[i] * (1 + shifts[shift] - before);
        PetscCall(VecRestoreArray(diagonal, &entries));
        PetscCall(MatDiagonalSet(matrix, diagonal, INSERT_VALUES));
        PetscCall(MatSetOption(matrix, MAT_SPD, PETSC_TRUE));
        PetscCall(factorize(matrix, prefix, &own->exact, fault));
    }
    PetscCall(VecDestroy(&diagonal));
    return MatDestroy(&matrix);
}

/* One pass over the layer, the seams and the rest, in that order or backward. */
static PetscErrorCode make_smoother(KSP ksp, Level *level, PetscBool is_backward) {
    const struct {
        const char *name;
        PetscErrorCode (*action)(PC, Vec, Vec);
        int is_needed;
    } stages[] = {{"layer", solve_layer, 1}, {"seams", solve_exactly, !!level->exact}, {"inside", smooth_rest, !!level->chebyshev}};
    PC pc, part;
    PetscInt count = 0;
    PetscCall(KSPSetOperators(ksp, level->matrix, level->matrix));
    PetscCall(KSPSetType(ksp, KSPRICHARDSON));
    PetscCall(KSPSetTolerances(ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCCOMPOSITE));
    PetscCall(PCCompositeSetType(pc, PC_COMPOSITE_MULTIPLICATIVE));
    for (int i = 0; i < 3; i++) {
        const int stage = is_backward ? 2 - i : i;
        if (!stages[stage].is_needed) continue;
        PetscCall(PCCompositeAddPCType(pc, PCSHELL));
        PetscCall(PCCompositeGetPC(pc, count++, &part));
        PetscCall(make_shell(part, level, stages[stage].name, stages[stage].action));
    }
    return 0;
}

static PetscErrorCode make_multigrid(PC pc, Solver *solver) {
    const int bottom = solver->count - 1;
    KSP ksp;
    PC coarse;
    PetscCall(PCSetType(pc, PCMG));
    PetscCall(PCMGSetLevels(pc, solver->count, NULL));
    for (Level *own = solver->levels; own->index < bottom; own++) {
        const PetscInt height = bottom - own->index;
        PetscCall(new_shell(own, own + 1, prolong, &own->prolongation));
        PetscCall(MatShellSetOperation(own->prolongation, MATOP_MULT_TRANSPOSE, (void (*)(void))restrict_));
        PetscCall(PCMGSetInterpolation(pc, height, own->prolongation));
        PetscCall(PCMGSetResidual(pc, height, PCMGResidualDefault, own->matrix));
        PetscCall(PCMGGetSmootherUp(pc, height, &ksp));
        PetscCall(make_smoother(ksp, own, PETSC_TRUE));
        PetscCall(PCMGGetSmootherDown(pc, height, &ksp));
        PetscCall(make_smoother(ksp, own, PETSC_FALSE));
    }
    PetscCall(PCMGGetCoarseSolve(pc, &ksp));
    PetscCall(KSPSetOperators(ksp, solver->levels[bottom].matrix, solver->levels[bottom].matrix));
    PetscCall(KSPGetPC(ksp, &coarse));
    return make_shell(coarse, &solver->levels[bottom], "bottom", solve_exactly);
}

static PetscErrorCode watch(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *context) {
    Solver *solver = context;
    Vec solution;
    double products[2];
    (void)iteration;
    PetscCall(KSPGetSolution(ksp, &solution));
    PetscCall(VecMDot(solution, 2, solver->watched, products));
    const int stops = solver->host->watch(solver->host->context, norm * norm, products[0], products[1]);
    *reason = stops ? KSP_CONVERGED_RTOL : KSP_CONVERGED_ITERATING;
    return 0;
}

/* Joins the levels. With another Krylov method, or a tolerance of the user's, PETSc decides when to stop. */
int qf_complete(void *handle, const qf_host *host, int most_iterations, int *is_watched) {
    Solver *solver = handle;
    Level *finest = solver->levels;
    PC pc;
    PetscBool is_cg, has_tolerance;
    solver->host = host;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver->krylov));
    PetscCall(KSPSetOperators(solver->krylov, finest->matrix, finest->matrix));
    PetscCall(KSPSetType(solver->krylov, KSPCG));
    PetscCall(KSPSetTolerances(solver->krylov, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, most_iterations));
    PetscCall(KSPGetPC(solver->krylov, &pc));
    PetscCall(solver->count > 1 ? make_multigrid(pc, solver) : make_shell(pc, finest, "bottom", solve_exactly));
    PetscCall(KSPSetFromOptions(solver->krylov));
    PetscCall(PetscObjectTypeCompare((PetscObject)solver->krylov, KSPCG, &is_cg));
    PetscCall(PetscOptionsHasName(NULL, NULL, "-ksp_rtol", &has_tolerance));
    *is_watched = is_cg && !has_tolerance;
    if (is_cg) PetscCall(KSPSetNormType(solver->krylov, KSP_NORM_NATURAL));
    if (*is_watched) PetscCall(KSPSetConvergenceTest(solver->krylov, watch, solver, NULL));
    PetscCall(PetscObjectReference((PetscObject)pc));
    solver->cycle = pc;
    PetscCall(PCCreate(PETSC_COMM_WORLD, &solver->deflated));
    PetscCall(PCSetOperators(solver->deflated, finest->matrix, finest->matrix));
    PetscCall(make_shell(solver->deflated, finest, "deflated cycle", cycle_deflated));
    return KSPSetUp(solver->krylov);
}

/* Solves from zero. The host watches the solution's products with `load` and with `measure`. `motions` has so many that
   are left out, and then their measures. */
int qf_solve(void *handle, const qf_host *host, const double *load, const double *measure, int motion_count,
             const double *const *motions, double *solution, int *iterations, int *has_converged) {
    Solver *solver = handle;
    Vec found;
    PetscInt count;
    KSPConvergedReason reason;
    solver->host = host;
    PetscCall(wrap(solver->levels, load, &solver->watched[0]));
    PetscCall(wrap(solver->levels, measure, &solver->watched[1]));
    PetscCall(wrap(solver->levels, solution, &found));
    solver->motion_count = motion_count;
    PetscCall(PetscMalloc1(2 * motion_count, &solver->motions));
    for (int i = 0; i < 2 * motion_count; i++) PetscCall(wrap(solver->levels, motions[i], &solver->motions[i]));
    PetscCall(KSPSetPC(solver->krylov, motion_count ? solver->deflated : solver->cycle));
    PetscCall(KSPSolve(solver->krylov, solver->watched[0], found));
    for (int i = 0; i < 2 * motion_count; i++) PetscCall(VecDestroy(&solver->motions[i]));
    PetscCall(PetscFree(solver->motions));
    PetscCall(KSPGetIterationNumber(solver->krylov, &count));
    PetscCall(KSPGetConvergedReason(solver->krylov, &reason));
    *iterations = (int)count;
    *has_converged = reason > 0;
    PetscCall(VecDestroy(&found));
    PetscCall(VecDestroy(&solver->watched[0]));
    return VecDestroy(&solver->watched[1]);
}

int qf_precondition(void *handle, const qf_host *host, const double *load, double *step) {
    Solver *solver = handle;
    Vec given, found;
    solver->host = host;
    PetscCall(wrap(solver->levels, load, &given));
    PetscCall(wrap(solver->levels, step, &found));
    PetscCall(PCApply(solver->cycle, given, found));
    PetscCall(VecDestroy(&given));
    return VecDestroy(&found);
}
