/* The types of element space, by name. */
#ifndef LAMINA_SRC_DISC_REGISTRY_H
#define LAMINA_SRC_DISC_REGISTRY_H

#include "disc/disc.h"

/* The built-in types. Each is also listed in registry.c. */
LaminaDiscCreateFn LaminaDiscCreate_Galerkin;
LaminaDiscCreateFn LaminaDiscCreate_SUPG;
LaminaDiscCreateFn LaminaDiscCreate_Fitted;
LaminaDiscCreateFn LaminaDiscCreate_Bubble;
LaminaDiscCreateFn LaminaDiscCreate_Bessel;
LaminaDiscCreateFn LaminaDiscCreate_Subset;
LaminaDiscCreateFn LaminaDiscCreate_RitzSubset;

/* -disc_type */
PetscErrorCode LaminaDiscReadType(LaminaDisc disc);
/* The constructor of a type, or an error that suggests a name */
PetscErrorCode LaminaDiscFindType(MPI_Comm comm, const char type[], LaminaDiscCreateFn **create);

#endif
