/* The state of a 1D system, shared by the files that implement its operations. */
#ifndef LAMINA_SRC_ASSEMBLY_LINE_H
#define LAMINA_SRC_ASSEMBLY_LINE_H

#include "assembly/line/integrator.h"
#include "assembly/system.h"
#include "linalg/line/blocks.h"

/* The automatic solver meets the same few sizes again and again. */
enum { LAMINA_KEPT_SIZES = 32 };

typedef struct {
  PetscInt elements, n;
  PetscBool aij;
  Vec unknowns, right_side;
  Mat matrix;
} LaminaLineObjects;

typedef struct {
  LaminaBlocks blocks;
  LaminaIntegrator integrator;
  LaminaFeatures features;
  LaminaLineObjects kept[LAMINA_KEPT_SIZES], large;
  PetscReal *local, *frozen, *loads;
  size_t local_capacity, frozen_capacity, loads_capacity;
  PetscBool is_frozen;
  LaminaField field; /* it owns its coefficients only if it is distributed */
} LaminaLineSystem;

PetscErrorCode LaminaSystemSetUp_Line(LaminaSystem system, const LaminaSystemPlan *plan);
PetscErrorCode LaminaLineObjectsDestroy(LaminaLineObjects *objects);
PetscErrorCode LaminaSystemGetField_Line(LaminaSystem system, const LaminaField **field);

#endif
