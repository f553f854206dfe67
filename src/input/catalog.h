/* Every option of Lamina, learnt by letting an object of each class and type read an empty database. */
#ifndef LAMINA_SRC_CATALOG_H
#define LAMINA_SRC_CATALOG_H

#include "options/options.h"

/* Each record's section is a title, or for a type's options the words that select it, such as
   "-mesh_type shishkin". Valid until the next option is read. Not collective. */
PetscErrorCode LaminaCatalogGet(PetscInt *count, const LaminaOptionRecord *records[]);

#endif
