/* A problem and a mesh made from the options database, with all the nodes. */
#ifndef LAMINA_TESTS_PLACEMENT_H
#define LAMINA_TESTS_PLACEMENT_H

#include "harness.h"

typedef struct {
  LaminaProblem problem;
  LaminaMesh mesh;
  PetscInt n;
  LaminaCoordinate *nodes;
} Placement;

/* Read the options; Place() also sets the mesh up. */
Placement Prepare(void);
Placement Place(PetscInt degree);
void PlaceAgain(Placement *placement, PetscInt degree);
void FreePlacement(Placement *placement);

PetscReal ElementLength(const Placement *placement, PetscInt element);
/* Of the node that is number k when counted from that end */
PetscReal DistanceFromEnd(const Placement *placement, LaminaSide end, PetscInt k);

#endif
