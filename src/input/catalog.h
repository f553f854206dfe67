/* Every option of Lamina, learnt by letting an object of each class and type read an empty database. */
#ifndef LAMINA_SRC_INPUT_CATALOG_H
#define LAMINA_SRC_INPUT_CATALOG_H

#include "options/options.h"

/* Complete the records of options.h. Each one's section is then a title, or for a type's options the
   words that select it, such as "-mesh_type shishkin". Not collective. */
PetscErrorCode LaminaCatalogLoad(void);

#endif
