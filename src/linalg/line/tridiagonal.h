/* The tridiagonal system between the vertices, eliminated with pivoting. Rows carry their sums in
   place of their diagonals (Grassmann, Taksar and Heyman), so an M-matrix suffers no cancellation. */
#ifndef LAMINA_SRC_LINALG_TRIDIAGONAL_H
#define LAMINA_SRC_LINALG_TRIDIAGONAL_H

#include "linalg/line/storage.h"

/* An element's share of the rows of its left (0) and right (1) vertex:
   sum * u_left + difference * (u_right - u_left). It is laid out as a block with n = 2. */
typedef struct {
  PetscReal sum[2], difference[2];
} __attribute__((may_alias)) LaminaVertexBlock;

/* The vertices of a part at the right end are numbered from the right. */
typedef enum { LAMINA_PART_WHOLE, LAMINA_PART_INTERIOR, LAMINA_PART_LEFT, LAMINA_PART_RIGHT } LaminaPart;

/* A whole system, or a rank's part of one, which elimination reduces to one block between its two ends.
   In an interior part only the inner vertices are eliminated. A part at an end of the domain is eliminated
   from that end up to its last vertex, as cheaply as a whole system. Starts zeroed. */
typedef struct {
  PetscInt elements;
  LaminaPart part;
  LaminaVertexBlock reduced; /* of a part; the row of an eliminated end says that it is zero */
  /* For each eliminated vertex k. Its pivot row, divided by the pivot, has `next` in column k+1,
     `beyond` in column k+2 if the rows were exchanged, and `spike` in column 0 in an interior part.
     `top` is the entry of row 0 that it eliminates. */
  PetscReal *reciprocal, *multiplier, *next, *beyond, *spike, *top;
  unsigned char *exchanged;
  PetscReal *storage;
  size_t capacity;
} LaminaTridiagonal;

/* *regular is false if a pivot is zero or not finite. */
PetscErrorCode LaminaTridiagonalFactor(LaminaTridiagonal *matrix, PetscInt count,
                                       const LaminaVertexBlock blocks[], LaminaPart part, PetscBool *regular);
PetscErrorCode LaminaTridiagonalFree(LaminaTridiagonal *matrix);

/* Both work in place on the vertices values[k*stride], k < elements, and *last. For a whole system, one
   after the other solves it. Otherwise the first leaves the reduced block's load in the ends that
   remain, and the second wants the solution there. */
void LaminaTridiagonalForward(const LaminaTridiagonal *matrix, PetscInt stride, PetscReal values[],
                              PetscReal *last);
void LaminaTridiagonalBackward(const LaminaTridiagonal *matrix, PetscInt stride, PetscReal values[],
                               PetscReal last);

#endif
