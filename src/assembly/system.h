/* LaminaSystem: the discrete equations F(unknowns) = 0 of a problem, a mesh and an element space,
   behind one interface for both dimensions. Values fixed by Dirichlet conditions stay in the
   vectors, with the equation unknown - value = 0. All of it is collective. */
#ifndef LAMINA_SRC_SYSTEM_H
#define LAMINA_SRC_SYSTEM_H

#include "field/field.h"
#include "linalg/blocks.h"
#include <petscksp.h>

typedef struct LaminaSystemData *LaminaSystem;

typedef enum {
  LAMINA_MATRIX_JACOBIAN,
  LAMINA_MATRIX_LINEAR_PART /* of the simple iteration: the source's derivatives are left out */
} LaminaMatrixKind;

typedef enum {
  LAMINA_FORM_MASS,       /* int trial test, with the streamline term of the test function */
  LAMINA_FORM_TRIAL_NORM, /* int diffusion grad trial . grad trial + trial trial */
  LAMINA_FORM_TEST_NORM   /* the same for the test functions */
} LaminaForm;

/* What the automatic solver tells about a mesh that it has graded into the features of the data */
typedef struct {
  const LaminaFeatures *singularities; /* in 1D: all that quadrature must still heed */
  PetscBool floored;                   /* the source sees max(u, 0) */
} LaminaGrading;

typedef struct {
  LaminaIteration iteration;
  PetscBool aij; /* the matrix is to be an AIJ one, and not a shell around the element blocks */
  const LaminaGrading *grading; /* NULL on a given mesh */
} LaminaSystemPlan;

typedef struct {
  const LaminaBlocksOps *blocks;
  size_t data_size; /* of system->data, which starts zeroed */
  /* Set up the mesh and the space, and then call LaminaSystemLayOut(). */
  PetscErrorCode (*setup)(LaminaSystem system, const LaminaSystemPlan *plan);
  /* For a linear system: matrix * unknowns = right_side */
  PetscErrorCode (*assemble)(LaminaSystem system);
  /* The first iterate: the space's own, else the guess, else built from the boundary data */
  PetscErrorCode (*start)(LaminaSystem system, Vec unknowns);
  /* F. A source that is not finite gives NaN in it, and no error. */
  PetscErrorCode (*residual)(LaminaSystem system, Vec unknowns, Vec residual);
  /* Into `matrix` */
  PetscErrorCode (*jacobian)(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind);
  /* A new AIJ matrix on all the unknowns, without boundary terms */
  PetscErrorCode (*form)(LaminaSystem system, LaminaForm form, Mat *matrix);
  /* The next three serve the search of the adaptive driver; a kind that it does not search leaves them NULL.
     Set system->unknowns to a function, but for what Dirichlet conditions fix. */
  PetscErrorCode (*project)(LaminaSystem system, LaminaFunctionFn *function, void *ctx);
  /* A function's loads on the test functions, with zeros in Dirichlet rows */
  PetscErrorCode (*load)(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec load);
  /* For each equation the sum of the sizes of its terms, to which its rounding error is proportional */
  PetscErrorCode (*measureterms)(LaminaSystem system, Vec sizes);
  PetscErrorCode (*destroy)(LaminaSystem system);
} LaminaSystemOps;

extern const LaminaSystemOps LaminaSystemOps_Line, LaminaSystemOps_Plane;

/* The automatic solver meets a few sizes many times, and PETSc's objects cost more than a small solve. */
enum { LAMINA_KEPT_SIZES = 32, LAMINA_LARGEST_KEPT = 4096 /* unknowns */ };

typedef struct {
  PetscInt shape[6]; /* the elements, functions and ranks of each axis; zero forbids reuse */
  DM dm;
  Vec unknowns, right_side;
  Mat matrix;
} LaminaSystemObjects;

struct LaminaSystemData {
  const LaminaSystemOps *ops;
  void *data;
  MPI_Comm comm;
  PetscInt dimension;
  /* Borrowed */
  LaminaProblem problem;
  LaminaMesh mesh;
  LaminaDisc disc;
  PetscReal diffusion_scale;
  /* Set by setup */
  PetscBool aij;
  LaminaField field; /* its coefficients are set by LaminaSystemGetField() */
  LaminaBlocks blocks;
  DM dm; /* it, and the three that belong to it, are borrowed from `kept` */
  Vec unknowns, right_side;
  Mat matrix;
  PetscInt elements, free_unknowns;
  PetscBool nonlinear;                             /* through the problem or through the space */
  LaminaSystemObjects kept[LAMINA_KEPT_SIZES + 1]; /* the last serves all the large sizes */
  /* Local arrays, or NULL: the unknowns that fix the streamline weights, and those of a distributed field */
  PetscReal *frozen, *held;
  PetscObjectState held_state; /* that of `unknowns` when they were copied */
};

PetscErrorCode LaminaSystemCreate(LaminaProblem problem, LaminaMesh mesh, LaminaDisc disc,
                                  LaminaSystem *system);
PetscErrorCode LaminaSystemDestroy(LaminaSystem *system);
/* Borrowed: the function that system->unknowns hold, until they or the system change */
PetscErrorCode LaminaSystemGetField(LaminaSystem system, const LaminaField **field);

/* The parameter of continuation: it multiplies the diffusion from the next operation on. */
static inline void LaminaSystemScaleDiffusion(LaminaSystem system, PetscReal scale)
{
  system->diffusion_scale = scale;
}

/* For `setup`, once the mesh and field.axis are set up: lay out the blocks, and choose PETSc objects. */
PetscErrorCode LaminaSystemLayOut(LaminaSystem system, PetscBool aij);
/* Hold fixed, at these unknowns, the streamline weights of a source that uses grad u. Until
   then, and after the next set-up, they come from the convection alone. */
PetscErrorCode LaminaSystemFreeze(LaminaSystem system, Vec unknowns);

/* dm.c. The system holds its own DM, and cuts it off before letting go. */
PetscErrorCode LaminaSystemCreateDM(LaminaSystem system, DM *dm);
PetscErrorCode LaminaSystemDestroyDM(DM *dm);
PetscErrorCode LaminaDMGetSystem(DM dm, LaminaSystem *system);
/* A new DM with a system of its own, whose elements are doubled so many times; they may be none or fewer. */
PetscErrorCode LaminaDMCreateLevel(DM dm, PetscInt doublings, DM *created);

/* transfer.c. A new matrix that expresses the source's trial, or test, functions in the target's */
typedef enum { LAMINA_TRANSFER_TRIAL, LAMINA_TRANSFER_TEST } LaminaTransfer;
PetscErrorCode LaminaSystemCreateTransfer(LaminaSystem source, LaminaSystem target, LaminaTransfer kind,
                                          Mat *matrix);
/* Refuse, for `purpose`, a space that has no such matrix. */
PetscErrorCode LaminaSystemCheckTransfer(LaminaSystem system, const char purpose[]);

#endif
