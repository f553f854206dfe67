/* The DM that the KSP and SNES carry, its levels, and the mesh's DMDA behind it
   ranks: 1 2 5 */
#include "problems.h"
#include <petscdmda.h>

#define SQUARE "-domain 0,1,0,1 "
#define LAYERS "-eps 1e-6 -reaction 1 -source 1+x -mesh_type shishkin "

static LaminaSolver Solve(LaminaProblem problem)
{
  LaminaSolution solution;
  LaminaSolver solver;
  LaminaStatus status;

  OK(LaminaSolverCreate(problem, &solver));
  OK(LaminaProblemDestroy(&problem));
  OK(LaminaSolverSetFromOptions(solver));
  OK(LaminaSolverSolve(solver, &solution));
  OK(LaminaSolutionGetStatus(solution, &status, NULL));
  assert_int_equal(status, LAMINA_SOLVED);
  return solver;
}

static DM SystemDM(LaminaSolver solver)
{
  KSP ksp;
  DM dm;

  OK(LaminaSolverGetKSP(solver, &ksp));
  OK(KSPGetDM(ksp, &dm));
  return dm;
}

static PetscInt CountUnknowns(DM dm, PetscBool local)
{
  PetscInt size;
  Vec vector;

  OK(DMCreateGlobalVector(dm, &vector));
  OK(local ? VecGetLocalSize(vector, &size) : VecGetSize(vector, &size));
  OK(VecDestroy(&vector));
  return size;
}

TEST(the_vectors_and_the_matrix_belong_to_the_dm)
{
  const char *const cases[] = {LAYERS "-mesh_n 16", LAYERS "-mesh_n 16 -source 1-u^3 -disc_degree 3",
                               SQUARE LAYERS "-mesh_n 8 -disc_degree 2", SQUARE LAYERS "-pc_type mg",
                               "-eps 1e-9 -convection 1 -source 1"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    LaminaSolver solver = Solve(PROBLEM("%s", cases[k]));
    DM dm = SystemDM(solver), owner;
    Vec solution;
    Mat matrix;
    SNES snes;
    KSP ksp;

    OK(LaminaSolverGetSNES(solver, &snes));
    OK(SNESGetDM(snes, &owner));
    assert_ptr_equal(owner, dm);
    OK(LaminaSolverGetMat(solver, &matrix));
    OK(MatGetDM(matrix, &owner));
    assert_ptr_equal(owner, dm);
    OK(LaminaSolverGetKSP(solver, &ksp));
    OK(KSPGetSolution(ksp, &solution));
    OK(VecGetDM(solution, &owner));
    assert_ptr_equal(owner, dm);
    OK(LaminaSolverDestroy(&solver));
  }
}

TEST(linear_elements_have_the_unknowns_of_the_dmda)
{
  const char *const cases[] = {"-mesh_n 13", "-mesh_n 2", SQUARE "-mesh_x_n 12 -mesh_y_n 7",
                               SQUARE "-mesh_x_n 2 -mesh_y_n 1"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    LaminaSolver solver = Solve(PROBLEM("-source 1 %s", cases[k]));
    PetscInt across = 0, up = 0;
    LaminaMesh mesh;
    DM dmda;

    OK(LaminaSolverGetMesh(solver, &mesh));
    OK(LaminaMeshGetDM(mesh, &dmda));
    if (dmda) OK(DMDAGetCorners(dmda, NULL, NULL, NULL, &across, &up, NULL));
    assert_int_equal(CountUnknowns(SystemDM(solver), PETSC_TRUE), across * up);
    OK(LaminaSolverDestroy(&solver));
  }
}

/* On nested meshes with constant coefficients R A P is the coarser mesh's own matrix, and injection undoes
   interpolation. Natural conditions leave no Dirichlet rows. */
static void CheckLevels(const char options[], PetscInt fine_size, PetscInt coarse_size)
{
  LaminaSolver coarse_solver = Solve(PROBLEM("%s -mesh_n 6 -pc_type jacobi", options));
  LaminaSolver solver = Solve(PROBLEM("%s -mesh_n 12 -pc_type jacobi", options));
  Mat matrix, expected, product, interpolation, injection;
  PetscReal difference, size;
  DM coarse;

  OK(DMCoarsen(SystemDM(solver), MPI_COMM_NULL, &coarse));
  assert_int_equal(CountUnknowns(SystemDM(solver), PETSC_FALSE), fine_size);
  assert_int_equal(CountUnknowns(coarse, PETSC_FALSE), coarse_size);
  OK(DMCreateInterpolation(coarse, SystemDM(solver), &interpolation, NULL));
  OK(LaminaSolverGetMat(solver, &matrix));
  OK(LaminaSolverGetMat(coarse_solver, &expected));
  OK(MatPtAP(matrix, interpolation, MAT_INITIAL_MATRIX, 1, &product));
  OK(MatNorm(expected, NORM_INFINITY, &size));
  OK(MatAXPY(product, -1, expected, DIFFERENT_NONZERO_PATTERN));
  OK(MatNorm(product, NORM_INFINITY, &difference));
  AT_MOST(difference, 1e-13 * size);
  OK(MatDestroy(&product));

  OK(DMCreateInjection(coarse, SystemDM(solver), &injection));
  OK(MatMatMult(injection, interpolation, MAT_INITIAL_MATRIX, 1, &product));
  OK(MatShift(product, -1));
  OK(MatNorm(product, NORM_INFINITY, &difference));
  AT_MOST(difference, 1e-12);
  OK(MatDestroy(&product));
  OK(MatDestroy(&injection));
  OK(MatDestroy(&interpolation));
  OK(DMDestroy(&coarse));
  OK(LaminaSolverDestroy(&solver));
  OK(LaminaSolverDestroy(&coarse_solver));
}

#define NATURAL "-reaction 3 -source 1 -left ux=0 -right ux=0 "
#define NATURAL_SQUARE SQUARE NATURAL "-bottom uy=0 -top uy=0 "

TEST(a_coarser_level_is_a_subspace)
{
  CheckLevels(NATURAL "-convection 1", 13, 7);
  CheckLevels(NATURAL "-disc_degree 4", 49, 25);
  CheckLevels(NATURAL_SQUARE "-convection 1,2", 13 * 13, 7 * 7);
  CheckLevels(NATURAL_SQUARE "-disc_degree 2", 25 * 25, 13 * 13);
}

TEST(levels_of_a_layer_mesh)
{
  LaminaSolver solver = Solve(PROBLEM(LAYERS "-mesh_n 32"));
  DM finer, coarser;

  OK(DMRefine(SystemDM(solver), MPI_COMM_NULL, &finer));
  assert_int_equal(CountUnknowns(finer, PETSC_FALSE), 65);
  /* The long elements at the two transition points stay whole. */
  OK(DMCoarsen(SystemDM(solver), MPI_COMM_NULL, &coarser));
  assert_int_equal(CountUnknowns(coarser, PETSC_FALSE), 18);
  OK(LaminaSolverDestroy(&solver));
  OK(DMDestroy(&finer));
  OK(DMDestroy(&coarser));
}

TEST(the_dm_of_a_destroyed_solver_is_refused)
{
  LaminaSolver solver = Solve(PROBLEM(LAYERS "-mesh_n 8"));
  DM dm = SystemDM(solver), coarser;

  OK(PetscObjectReference((PetscObject)dm));
  OK(LaminaSolverDestroy(&solver));
  REFUSED(DMCoarsen(dm, MPI_COMM_NULL, &coarser), "latest solve");
  OK(DMDestroy(&dm));
}

TEST_MAIN(cmocka_unit_test(the_vectors_and_the_matrix_belong_to_the_dm),
          cmocka_unit_test(linear_elements_have_the_unknowns_of_the_dmda),
          cmocka_unit_test(a_coarser_level_is_a_subspace), cmocka_unit_test(levels_of_a_layer_mesh),
          cmocka_unit_test(the_dm_of_a_destroyed_solver_is_refused))
