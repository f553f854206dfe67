/* LaminaDisc: the trial and test spaces on an element. In 2D they are products of 1D ones. */
#ifndef LAMINA_DISC_H
#define LAMINA_DISC_H

#include <lamina/mesh.h>

#define LAMINA_MAX_DEGREE 63

typedef struct LaminaDiscObject *LaminaDisc;

typedef enum { LAMINA_ITERATION_NEWTON, LAMINA_ITERATION_SIMPLE } LaminaIteration;

/* Make a space with no type, which the caller destroys. A solver makes its own: see LaminaSolverGetDisc().
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscCreate(MPI_Comm comm, LaminaDisc *disc);
/* Give up the caller's reference, and set the handle to NULL. The last reference frees the space.
   Collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscDestroy(LaminaDisc *disc);
/* Put a prefix before the names of the options that the space reads: "a_" gives -a_disc_type.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetOptionsPrefix(LaminaDisc disc, const char prefix[]);
/* Read the -disc_* options, those of the type included. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetFromOptions(LaminaDisc disc);
/* Describe the type and its settings on an ASCII viewer, or with NULL on standard output. Collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscView(LaminaDisc disc, PetscViewer viewer);

/* Choose a registered type (-disc_type). A change of type forgets the old type's settings.
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetType(LaminaDisc disc, const char type[]);
/* The name of the type, borrowed until the type changes; NULL until one is set or chosen.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscGetType(LaminaDisc disc, const char *type[]);
/* Set the degree, from 1 to LAMINA_MAX_DEGREE (-disc_degree). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetDegree(LaminaDisc disc, PetscInt degree);
/* The degree that was set, or else the type's default or the automatic solver's last choice.
   Not collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscGetDegree(LaminaDisc disc, PetscInt *degree);
/* Set the Gauss points an element, for types without a rule of their own; 0 restores the default
   (-disc_quadrature). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetQuadrature(LaminaDisc disc, PetscInt points);

#endif
