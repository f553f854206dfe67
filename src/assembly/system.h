/* LaminaSystem: the discrete equations F(unknowns) = 0 of a problem, a mesh and an element space,
   behind one interface for both dimensions. Values fixed by Dirichlet conditions stay in the
   vectors, with the equation unknown - value = 0. All of it is collective. */
#ifndef LAMINA_SRC_SYSTEM_H
#define LAMINA_SRC_SYSTEM_H

#include "field/field.h"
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
  /* Set up the mesh and the space, and make `unknowns`, `right_side` and `matrix` fit them,
     keeping those that already do. */
  PetscErrorCode (*setup)(LaminaSystem system, const LaminaSystemPlan *plan);
  /* Make the direct solver of this dimension the KSP's default. */
  PetscErrorCode (*configure)(LaminaSystem system, KSP ksp);
  /* For a linear system: matrix * unknowns = right_side */
  PetscErrorCode (*assemble)(LaminaSystem system);
  /* The first iterate: the space's own, else the guess, else built from the boundary data */
  PetscErrorCode (*start)(LaminaSystem system, Vec unknowns);
  /* F. A source that is not finite gives NaN in it, and no error. */
  PetscErrorCode (*residual)(LaminaSystem system, Vec unknowns, Vec residual);
  /* Into `matrix` */
  PetscErrorCode (*jacobian)(LaminaSystem system, Vec unknowns, LaminaMatrixKind kind);
  /* Hold fixed, at these unknowns, the streamline weights of a source that uses grad u. Until
     then, and after NULL, they come from the convection alone. */
  PetscErrorCode (*freeze)(LaminaSystem system, Vec unknowns);
  /* New AIJ matrices on all the unknowns: a copy of `matrix`, and a form without boundary terms */
  PetscErrorCode (*copymatrix)(LaminaSystem system, Mat *copy);
  PetscErrorCode (*form)(LaminaSystem system, LaminaForm form, Mat *matrix);
  /* A new index set of this rank's unknowns that no Dirichlet condition fixes */
  PetscErrorCode (*freeunknowns)(LaminaSystem system, IS *indices);
  /* Borrowed: the function that system->unknowns hold, until they or the system change */
  PetscErrorCode (*getfield)(LaminaSystem system, const LaminaField **field);
  /* Set system->unknowns to a function, but for what Dirichlet conditions fix. */
  PetscErrorCode (*project)(LaminaSystem system, LaminaFunctionFn *function, void *ctx);
  /* A function's loads on the test functions, with zeros in Dirichlet rows */
  PetscErrorCode (*load)(LaminaSystem system, LaminaFunctionFn *function, void *ctx, Vec load);
  /* For each equation the sum of the sizes of its terms, to which its rounding error is proportional */
  PetscErrorCode (*measureterms)(LaminaSystem system, Vec sizes);
  PetscErrorCode (*destroy)(LaminaSystem system);
} LaminaSystemOps;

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
  Vec unknowns, right_side;
  Mat matrix;
  PetscInt elements, free_unknowns;
  PetscBool nonlinear; /* through the problem or through the space */
};

PetscErrorCode LaminaSystemCreate(LaminaProblem problem, LaminaMesh mesh, LaminaDisc disc,
                                  LaminaSystem *system);
PetscErrorCode LaminaSystemDestroy(LaminaSystem *system);

/* The parameter of continuation: it multiplies the diffusion from the next operation on. */
static inline void LaminaSystemScaleDiffusion(LaminaSystem system, PetscReal scale)
{
  system->diffusion_scale = scale;
}

/* Each fills in ops and data. */
PetscErrorCode LaminaSystemCreate_Line(LaminaSystem system);
PetscErrorCode LaminaSystemCreate_Plane(LaminaSystem system);

/* In 1D: the unknowns of this rank's elements, that of the last vertex included. Element e of
   LaminaMeshGetPart() starts at (*local)[e*(n-1)]. Valid until the next call on the system. */
PetscErrorCode LaminaSystemGetLocalUnknowns(LaminaSystem system, Vec unknowns, const PetscReal *local[]);

#endif
