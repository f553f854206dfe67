/* The tridiagonal system between the vertices, eliminated with pivoting. Rows carry their sums in
   place of their diagonals (Grassmann, Taksar and Heyman), so an M-matrix suffers no cancellation. */
#ifndef LAMINA_SRC_CHAIN_H
#define LAMINA_SRC_CHAIN_H

#include "linalg/line/layout.h"

/* An element's share of the rows of its left (0) and right (1) vertex:
   sum * u_left + difference * (u_right - u_left). It is laid out as a block with n = 2. */
typedef struct {
  PetscReal sum[2], difference[2];
} __attribute__((may_alias)) LaminaVertexBlock;

/* A closed chain is a whole system. An open one is a rank's part: only its inner vertices are
   eliminated, which leaves one link between its ends. The part at an end of the domain is ajar: it is
   eliminated from that end as cheaply as a closed one, up to its last vertex. Starts zeroed. */
typedef struct {
  PetscInt links;
  PetscBool open, ajar;
  LaminaVertexBlock reduced; /* unless closed; the row of an eliminated end says that it is zero */
  /* For each eliminated vertex k. Its pivot row, divided by the pivot, has `next` in column k+1,
     `beyond` in column k+2 if the rows were exchanged, and `spike` in column 0 if the chain is open.
     `top` is the entry of row 0 that it eliminates. */
  PetscReal *reciprocal, *multiplier, *next, *beyond, *spike, *top;
  unsigned char *exchanged;
  PetscReal *storage;
  size_t capacity;
} LaminaTridiagonal;

/* *regular is false if a pivot is zero or not finite. */
PetscErrorCode LaminaTridiagonalFactor(LaminaTridiagonal *chain, PetscInt count,
                                       const LaminaVertexBlock links[], PetscBool open, PetscBool *regular);
/* Factor a chain that is ajar. With `from_right` its vertices are then numbered from the right. */
PetscErrorCode LaminaTridiagonalFactorFromEnd(LaminaTridiagonal *chain, PetscInt count,
                                              const LaminaVertexBlock links[], PetscBool from_right,
                                              PetscBool *regular);
PetscErrorCode LaminaTridiagonalFree(LaminaTridiagonal *chain);

/* Both work in place on the vertices values[k*stride], k < links, and *last. For a closed chain, one
   after the other solves it. Otherwise the first leaves the reduced link's load in the ends that
   remain, and the second wants the solution there. */
void LaminaTridiagonalForward(const LaminaTridiagonal *chain, PetscInt stride, PetscReal values[],
                              PetscReal *last);
void LaminaTridiagonalBackward(const LaminaTridiagonal *chain, PetscInt stride, PetscReal values[],
                               PetscReal last);

#endif
