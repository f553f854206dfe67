/* The headers of PETSc that nearly every file reads, parsed once for the whole build */
#include <petsc/private/petscimpl.h>
#include <petscdmda.h>
#include <petscsnes.h>
