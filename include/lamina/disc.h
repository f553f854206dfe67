/* LaminaDisc: the trial and test spaces on an element. In 2D they are products of 1D ones. */
#ifndef LAMINA_DISC_H
#define LAMINA_DISC_H

#include <lamina/mesh.h>

#define LAMINA_MAX_DEGREE 63

typedef struct LaminaDiscObject *LaminaDisc;

typedef enum { LAMINA_ITERATION_NEWTON, LAMINA_ITERATION_SIMPLE } LaminaIteration;

LAMINA_EXTERN PetscErrorCode LaminaDiscCreate(MPI_Comm comm, LaminaDisc *disc);
LAMINA_EXTERN PetscErrorCode LaminaDiscDestroy(LaminaDisc *disc);
LAMINA_EXTERN PetscErrorCode LaminaDiscSetOptionsPrefix(LaminaDisc disc, const char prefix[]);
LAMINA_EXTERN PetscErrorCode LaminaDiscSetFromOptions(LaminaDisc disc);
LAMINA_EXTERN PetscErrorCode LaminaDiscView(LaminaDisc disc, PetscViewer viewer);

/* -disc_type. The getter gives NULL until a type is set or chosen. */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetType(LaminaDisc disc, const char type[]);
LAMINA_EXTERN PetscErrorCode LaminaDiscGetType(LaminaDisc disc, const char *type[]);
/* -disc_degree */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetDegree(LaminaDisc disc, PetscInt degree);
LAMINA_EXTERN PetscErrorCode LaminaDiscGetDegree(LaminaDisc disc, PetscInt *degree);
/* -disc_quadrature: Gauss points an element, for types without a rule of their own */
LAMINA_EXTERN PetscErrorCode LaminaDiscSetQuadrature(LaminaDisc disc, PetscInt points);

#endif
