/* What every folder shares inside the library. */
#ifndef LAMINA_SRC_BASE_H
#define LAMINA_SRC_BASE_H

#include <lamina/base.h>
#include <petsc/private/petscimpl.h>

/* Compile a hot loop for each vector width; the loader picks one. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && defined(__GLIBC__)
#define LAMINA_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define LAMINA_VECTORIZED
#endif
#define LAMINA_INLINE static inline __attribute__((always_inline))

#define LAMINA_MESSAGE_SIZE 512

extern PetscClassId LAMINA_PROBLEM_CLASSID, LAMINA_MESH_CLASSID, LAMINA_DISC_CLASSID, LAMINA_SOLVER_CLASSID,
    LAMINA_STUDY_CLASSID;
extern PetscLogEvent LaminaEventSolve, LaminaEventSearch, LaminaEventSetUp, LaminaEventMesh,
    LaminaEventAssemble, LaminaEventEstimate, LaminaEventAnalyse;

/* Register the classes and log events. Every Create function calls it. */
PetscErrorCode LaminaInitializePackage(void);

/* Handles are checked in every build, unlike PetscValidHeaderSpecific(). */
#define LaminaCheckHandle(handle, id)                                                                        \
  PetscCheck((handle) && ((PetscObject)(handle))->classid == (id), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,     \
             "Argument '%s' is null, destroyed or of another class", #handle)

/* Raise on every rank the error of the lowest rank whose `message` is not empty, so that a fault
   seen by one rank does not leave the others waiting. Collective. */
PetscErrorCode LaminaRaiseTogether(MPI_Comm comm, PetscErrorCode code, const char message[]);
/* The same after work without communication that returned `code` and may have left a `message` of
   bad input */
PetscErrorCode LaminaAgreeOnOutcome(MPI_Comm comm, PetscErrorCode code, const char message[]);

/* The candidate nearest to a misspelt `name`, or NULL if none is near */
const char *LaminaNearestName(const char name[], PetscInt count, const char *const candidates[]);
/* The same, a candidate at a time; `nearest` is NULL at first. */
const char *LaminaNearerName(const char name[], const char nearest[], const char candidate[]);

/* Make *array hold at least `count` items, keeping its contents. *capacity counts items. */
PetscErrorCode LaminaReserve(size_t count, size_t item_size, size_t *capacity, void *array);
/* The same for reals whose old values are not needed */
PetscErrorCode LaminaReserveScratch(size_t count, size_t *capacity, PetscReal **array);

#endif
