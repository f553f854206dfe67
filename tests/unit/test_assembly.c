/* The element blocks of a 1D matrix: their Mat forms and their direct solver, against dense LAPACK.
   ranks: 1 2 4 */
#include "harness.h"
#include "linalg/line/blocks.h"
#include <petscblaslapack.h>
#include <petscksp.h>

/* Entry (i, j) of the block of element e, in nodal form, for n functions an element */
typedef PetscReal EntryFn(int n, int e, int i, int j);

/* One matrix, as blocks behind a KSP and, whole on every rank, dense by columns */
typedef struct {
  LaminaBlocks blocks;
  PetscInt *starts;
  PetscBLASInt order;
  PetscReal *dense, *b, *x;
  Mat matrix;
  Vec right_side, solution;
  KSP ksp;
} System;

/* In (-1, 1), with few enough bits that sums of entries are exact */
static PetscReal Noise(int seed)
{
  uint64_t bits = ((uint64_t)seed + 1) * 0x9e3779b97f4a7c15U;

  bits = (bits ^ (bits >> 31)) * 0xbf58476d1ce4e5b9U;
  return ldexp((PetscReal)((bits ^ (bits >> 29)) >> 34), -29) - 1;
}

static void Fill(System *system, EntryFn *entry)
{
  const LaminaBlocks *blocks = &system->blocks;
  const int n = (int)blocks->axis[0].functions, size = (int)LaminaColumnSize(n);

  OK(PetscArrayzero(system->dense, system->order * system->order));
  for (int e = 0; e < blocks->axis[0].elements; e++)
    for (int j = 0; j < n; j++)
      for (int i = 0; i < n; i++) {
        system->dense[(e * (n - 1) + j) * system->order + e * (n - 1) + i] += entry(n, e, i, j);
        if (e >= blocks->axis[0].first && e < blocks->axis[0].first + blocks->axis[0].count)
          LaminaBlockAt(blocks, e - blocks->axis[0].first)[j * size + i] =
              entry(n, e, i, j) + (j ? 0 : entry(n, e, i, n - 1));
      }
  OK(LaminaBlocksUpdateMat(&system->blocks, system->matrix));
}

static void Load(System *system)
{
  const PetscInt first = system->blocks.axis[0].first * (system->blocks.axis[0].functions - 1);
  PetscReal *local;

  OK(VecGetArray(system->right_side, &local));
  OK(PetscArraycpy(local, system->b + first, LaminaBlocksOwnedSize(&system->blocks)));
  OK(VecRestoreArray(system->right_side, &local));
}

static void Create(System *system, int n, int elements, EntryFn *entry)
{
  LaminaBlocks *const blocks = &system->blocks;
  PC pc;
  PetscMPIInt rank, size;

  OK(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  OK(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  const int active = PetscMin(size, elements), first = PetscMin(rank, active) * elements / active;
  *system = (System){.blocks = {.ops = &LaminaBlocksOps_Line, .comm = PETSC_COMM_WORLD},
                     .order = elements * (n - 1) + 1};
  OK(PetscCalloc4(active + 1, &system->starts, system->order * system->order, &system->dense, system->order,
                  &system->b, system->order, &system->x));
  for (int k = 0; k <= active; k++) system->starts[k] = k * elements / active;
  blocks->axis[0] = (LaminaAxisLayout){.elements = elements,
                                       .functions = n,
                                       .ranks = active,
                                       .starts = system->starts,
                                       .first = first,
                                       .count = PetscMin(rank + 1, active) * elements / active - first};
  blocks->axis[1] = LaminaSingleUnknownAxis;
  OK(LaminaBlocksSetUp(blocks));
  OK(PetscArrayzero(blocks->entries, blocks->capacity));
  OK(LaminaBlocksCreateShell(blocks, &system->matrix));
  OK(MatCreateVecs(system->matrix, &system->solution, &system->right_side));
  Fill(system, entry);
  for (int i = 0; i < system->order; i++) system->b[i] = Noise(-i - 2);
  Load(system);
  OK(KSPCreate(blocks->comm, &system->ksp));
  OK(KSPSetType(system->ksp, KSPPREONLY));
  OK(KSPGetPC(system->ksp, &pc));
  OK(LaminaRegisterPC());
  OK(PCSetType(pc, LAMINA_PC));
  OK(KSPSetOperators(system->ksp, system->matrix, system->matrix));
}

static void Destroy(System *system)
{
  OK(KSPDestroy(&system->ksp));
  OK(VecDestroy(&system->solution));
  OK(VecDestroy(&system->right_side));
  OK(MatDestroy(&system->matrix));
  OK(LaminaBlocksFree(&system->blocks));
  OK(PetscFree4(system->starts, system->dense, system->b, system->x));
}

/* max |solution - x| / max|x|, on every rank */
static PetscReal Difference(const System *system)
{
  const PetscInt first = system->blocks.axis[0].first * (system->blocks.axis[0].functions - 1);
  const PetscReal *local;
  PetscReal difference = 0, size = 0;

  OK(VecGetArrayRead(system->solution, &local));
  for (PetscInt i = 0; i < LaminaBlocksOwnedSize(&system->blocks); i++)
    difference = isfinite(local[i]) ? fmax(difference, fabs(local[i] - system->x[first + i])) : INFINITY;
  OK(VecRestoreArrayRead(system->solution, &local));
  OK(MPI_Allreduce(MPI_IN_PLACE, &difference, 1, MPIU_REAL, MPI_MAX, PETSC_COMM_WORLD));
  for (int i = 0; i < system->order; i++) size = fmax(size, fabs(system->x[i]));
  return difference / size;
}

/* This overwrites the dense matrix. */
static void SolveDense(System *system)
{
  const PetscBLASInt one = 1;
  PetscBLASInt *pivots, info;

  OK(PetscMalloc1(system->order, &pivots));
  OK(PetscArraycpy(system->x, system->b, system->order));
  LAPACKgesv_(&system->order, &one, system->dense, &system->order, pivots, system->x, &system->order, &info);
  OK(PetscFree(pivots));
  assert_int_equal(info, 0);
}

static PetscBool Solves(System *system)
{
  KSPConvergedReason reason;

  OK(KSPSolve(system->ksp, system->right_side, system->solution));
  OK(KSPGetConvergedReason(system->ksp, &reason));
  return (PetscBool)(reason > 0);
}

/* Does the PC say that it has fallen back on the band solver? */
static PetscBool UsesBand(const System *system)
{
  char text[4096] = "";
  PetscViewer viewer;
  PC pc;

  OK(KSPGetPC(system->ksp, &pc));
  FILE *const file = fmemopen(text, sizeof(text) - 1, "w");
  OK(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  OK(PCView(pc, viewer));
  OK(PetscViewerDestroy(&viewer));
  (void)fclose(file);
  int banded = strstr(text, "band LU") != NULL;
  OK(MPI_Bcast(&banded, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  return (PetscBool)banded;
}

/* Returns whether the band solver was needed. */
static PetscBool CheckSolve(int n, int elements, EntryFn *entry, PetscReal tolerance)
{
  System system;

  Create(&system, n, elements, entry);
  SolveDense(&system);
  assert_true(Solves(&system));
  AT_MOST(Difference(&system), tolerance);
  const PetscBool banded = UsesBand(&system);
  Destroy(&system);
  return banded;
}

static PetscReal Random(int n, int e, int i, int j)
{
  return Noise((e * n + i) * n + j);
}

static void CheckProduct(System *system, Mat matrix, PetscBool transposed)
{
  const int order = system->order;

  OK((transposed ? MatMultTranspose : MatMult)(matrix, system->right_side, system->solution));
  for (int i = 0; i < order; i++) {
    system->x[i] = 0;
    for (int j = 0; j < order; j++)
      system->x[i] += system->dense[transposed ? i * order + j : j * order + i] * system->b[j];
  }
  AT_MOST(Difference(system), 1e-14);
}

TEST(the_shell_and_its_sparse_copy_multiply_as_the_dense_matrix_does)
{
  for (int n = 2; n <= 6; n++)
    for (int elements = 1; elements <= 7; elements += 1 + elements / 3) {
      System system;
      Mat matrices[2];

      Create(&system, n, elements, Random);
      matrices[0] = system.matrix;
      OK(MatConvert(system.matrix, MATAIJ, MAT_INITIAL_MATRIX, &matrices[1]));
      for (int k = 0; k < 4; k++) CheckProduct(&system, matrices[k / 2], (PetscBool)(k % 2));
      OK(MatDestroy(&matrices[1]));
      Destroy(&system);
    }
}

TEST(random_blocks_of_every_kernel_size_are_solved_by_condensation)
{
  const int sizes[] = {2, 3, 4, 5, 8, 9, 12, 13, 16, 17, 25};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(sizes); k++)
    for (int elements = 1; elements <= 8; elements += 1 + elements / 3)
      assert_false(CheckSolve(sizes[k], elements, Random, 1e-10));
  assert_false(CheckSolve(LAMINA_MAX_COLUMN, 3, Random, 1e-10));
  assert_false(CheckSolve(2, 600, Random, 1e-8));
}

static PetscReal Dominant(int n, int e, int i, int j)
{
  return Random(n, e, i, j) + (i == j ? 4 : 0);
}

TEST(blocks_that_need_no_exchange_are_solved_by_condensation)
{
  for (int n = 3; n <= 17; n++) assert_false(CheckSolve(n, 5, Dominant, 1e-13));
}

/* Central differences for u' with no diffusion: every inner diagonal entry is zero. */
static PetscReal Skew(int n, int e, int i, int j)
{
  (void)n;
  return i == j ? (e == 0 && i == 0) : j - i;
}

TEST(a_zero_diagonal_is_pivoted_round)
{
  for (int elements = 1; elements <= 13; elements++) CheckSolve(2, elements, Skew, 1e-14);
}

/* The second element's bubbles have a zero first column among themselves, or a tiny one. */
static PetscReal SingularBubbles(int n, int e, int i, int j)
{
  return e == 1 && j == 1 && i > 0 && i < n - 1 ? 0 : Random(n, e, i, j);
}

static PetscReal NearlySingularBubbles(int n, int e, int i, int j)
{
  return SingularBubbles(n, e, i, j) + (j == 1 ? 1e-19 * Random(n, e, j, i) : 0);
}

TEST(a_singular_block_in_a_regular_matrix_does_no_harm)
{
  for (int n = 3; n <= 16; n += n / 2)
    for (int elements = 2; elements <= 5; elements++) {
      assert_true(CheckSolve(n, elements, SingularBubbles, 1e-11));
      CheckSolve(n, elements, NearlySingularBubbles, 1e-11);
    }
}

static PetscReal RowScale(int row)
{
  return ldexp(1, (int)(200 * Noise(7 * row)));
}

static PetscReal BadlyScaled(int n, int e, int i, int j)
{
  return RowScale(e * (n - 1) + i) * Random(n, e, i, j);
}

TEST(the_scales_of_the_rows_do_not_matter)
{
  for (int n = 2; n <= 12; n += n / 2) {
    System system;

    Create(&system, n, 9, Random);
    SolveDense(&system);
    Fill(&system, BadlyScaled);
    for (int i = 0; i < system.order; i++) system.b[i] *= RowScale(i);
    Load(&system);
    assert_true(Solves(&system));
    AT_MOST(Difference(&system), 1e-10);
    Destroy(&system);
  }
}

static PetscReal ZeroRow(int n, int e, int i, int j)
{
  return e * (n - 1) + i == n - 1 ? 0 : Random(n, e, i, j);
}

/* But for rounding, each block maps (1 + the number of the unknown) to zero. */
static PetscReal SlopingNullVector(int n, int e, int i, int j)
{
  PetscReal sum = 0;

  if (j < n - 1) return Random(n, e, i, j);
  for (int k = 0; k < j; k++) sum += Random(n, e, i, k) * (1 + e * (n - 1) + k);
  return -sum / (1 + e * (n - 1) + j);
}

static PetscReal NotFinite(int n, int e, int i, int j)
{
  return e == 1 && i == 1 ? NAN : Random(n, e, i, j);
}

TEST(a_singular_matrix_fails_on_all_ranks_and_the_next_is_solved)
{
  EntryFn *const entries[] = {ZeroRow, SlopingNullVector, NotFinite};

  for (int n = 2; n <= 12; n += n / 2)
    for (int elements = 2; elements <= 5; elements += 3)
      for (int k = 0; k < 3; k++) {
        System system;

        Create(&system, n, elements, entries[k]);
        assert_false(Solves(&system));
        Fill(&system, Random);
        SolveDense(&system);
        assert_true(Solves(&system));
        AT_MOST(Difference(&system), 1e-10);
        Destroy(&system);
      }
}

TEST_MAIN(cmocka_unit_test(the_shell_and_its_sparse_copy_multiply_as_the_dense_matrix_does),
          cmocka_unit_test(random_blocks_of_every_kernel_size_are_solved_by_condensation),
          cmocka_unit_test(blocks_that_need_no_exchange_are_solved_by_condensation),
          cmocka_unit_test(a_zero_diagonal_is_pivoted_round),
          cmocka_unit_test(a_singular_block_in_a_regular_matrix_does_no_harm),
          cmocka_unit_test(the_scales_of_the_rows_do_not_matter),
          cmocka_unit_test(a_singular_matrix_fails_on_all_ranks_and_the_next_is_solved))
