/* The state of a 1D system, shared by the files that implement its operations. */
#ifndef LAMINA_SRC_ASSEMBLY_LINE_H
#define LAMINA_SRC_ASSEMBLY_LINE_H

#include "assembly/line/integrator.h"
#include "assembly/system.h"
#include "linalg/line/blocks.h"

typedef struct {
  LaminaIntegrator integrator;
  LaminaFeatures features;
  PetscReal *local, *frozen, *loads;
  size_t local_capacity, frozen_capacity, loads_capacity;
  PetscBool is_frozen;
  LaminaField field; /* it owns its coefficients only if it is distributed */
} LaminaLineSystem;

PetscErrorCode LaminaSystemSetUp_Line(LaminaSystem system, const LaminaSystemPlan *plan);
/* The unknowns of this rank's elements, that of the last vertex included. Element e of
   LaminaMeshGetPart() starts at (*local)[e*(n-1)]. Valid until the next call on the system. */
PetscErrorCode LaminaLineGetLocal(LaminaSystem system, Vec unknowns, const PetscReal *local[]);
PetscErrorCode LaminaSystemGetField_Line(LaminaSystem system, const LaminaField **field);

#endif
