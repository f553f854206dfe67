/* The constructors of the built-in mesh types. */
#ifndef LAMINA_SRC_MESH_TYPES_H
#define LAMINA_SRC_MESH_TYPES_H

#include "mesh/mesh.h"

LaminaMeshCreateFn LaminaMeshCreate_Auto, LaminaMeshCreate_Uniform;

#endif
