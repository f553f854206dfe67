/* The mesh type "graded_shishkin": a Shishkin mesh whose fine part at a degenerate end is graded. */
#ifndef LAMINA_GRADED_SHISHKIN_H
#define LAMINA_GRADED_SHISHKIN_H

#include <lamina/mesh.h>

/* -mesh_graded_shishkin_mu, in (0,1]: the grading (i/M)^(1/mu) */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetMu(LaminaMesh mesh, PetscReal mu);
/* -mesh_graded_shishkin_sigma: a layer has decayed to N^-sigma where the fine part ends */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetSigma(LaminaMesh mesh, PetscReal sigma);
/* -mesh_graded_shishkin_exponent, in [0,1): the diffusion vanishes like distance^exponent */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetExponent(LaminaMesh mesh, PetscReal exponent);
/* -mesh_graded_shishkin_c0: the reaction is at least c0^2 */
LAMINA_EXTERN PetscErrorCode LaminaMeshGradedShishkinSetC0(LaminaMesh mesh, PetscReal c0);

#endif
