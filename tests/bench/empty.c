/* The least that a PETSc program can do: the yardstick for start-up. */
#include <petscsys.h>

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscFinalize());
  return 0;
}
