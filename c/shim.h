/* What the Rust code needs of MPI and PETSc, in plain types. src/ranks/shim.rs declares the same. Each function that gives an
   int gives PETSc's error code. */
#ifndef QFIGA_SHIM_H
#define QFIGA_SHIM_H

#include <petscksp.h>
#include <petscsf.h>
#include <stdint.h>

#if !defined(PETSC_HAVE_MUMPS) || defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "qfiga needs a PETSc with MUMPS, whose scalars are real and of double precision"
#endif

/* How values are combined. */
enum { QF_SUM, QF_MAX };

/* The maps on a rank's own elements that a solver calls back. */
enum { QF_PRODUCT, QF_LAYER, QF_PROLONG, QF_RESTRICT };

/* How a factorization ends. */
enum { QF_SOUND, QF_INDEFINITE, QF_NO_ROOM };

/* The Rust side of a solver, for the length of one call. */
typedef struct {
    void *context;
    void (*apply)(void *context, int level, int map, const double *given, double *found);
    /* Gives 0 to go on, and 1 to stop. */
    int (*watch)(void *context, double remaining, double gained, double energy_change);
} qf_host;

#endif
