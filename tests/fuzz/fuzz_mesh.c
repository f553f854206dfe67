/* Parses a mesh file, which must give either increasing nodes or a reason. */
#include "fuzz.h"
#include "mesh/nodefile.h"

const PetscBool fuzz_reads_file = PETSC_TRUE;

void FuzzText(char text[])
{
  char message[LAMINA_MESSAGE_SIZE] = "";
  LaminaNodeList list = {0};

  if (LaminaNodeFileParse(text, &list, message) || (message[0] ? list.count != 0 : list.count < 2)) abort();
  for (PetscInt i = 0; i < list.count; i++)
    if (!isfinite(list.x[i]) || (i > 0 && list.x[i] <= list.x[i - 1])) abort();
  if (PetscFree(list.x)) abort();
}
