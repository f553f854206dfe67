/* The mesh type "graded_shishkin": a Shishkin mesh whose fine part at a degenerate end is graded.
   The setters refuse a mesh of another type. */
#ifndef LAMINA_GRADED_SHISHKIN_H
#define LAMINA_GRADED_SHISHKIN_H

#include <lamina/mesh.h>

/* Grade the fine part as (i/M)^(1/mu), with mu in (0,1] (-mesh_graded_shishkin_mu).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetMu(LaminaMesh mesh, PetscReal mu);
/* End the fine part where a layer has decayed to N^-sigma (-mesh_graded_shishkin_sigma).
   Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetSigma(LaminaMesh mesh, PetscReal sigma);
/* State that the diffusion vanishes like distance^exponent, with the exponent in [0,1)
   (-mesh_graded_shishkin_exponent). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetExponent(LaminaMesh mesh, PetscReal exponent);
/* State that the reaction is at least c0^2 (-mesh_graded_shishkin_c0). Logically collective. */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetC0(LaminaMesh mesh, PetscReal c0);

#endif
