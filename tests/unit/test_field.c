/* A solution read through its field, on any partition and with more ranks than elements.
   ranks: 1 2 3 4 */
#include "../papers/run.h"
#include "analysis/linearised.h"
#include "harness.h"
#include "scratch.h"

/* Elements of degree 2 hold its solution. */
#define BIQUADRATIC                                                                                          \
  "-domain 0,1,0,2 -source -2*(x^2+y^2) -boundary x^2*y^2+x -exact x^2*y^2+x -disc_degree 2 "

static const char *const plane_meshes[] = {"-mesh_n 1", "-mesh_x_n 1 -mesh_y_n 2", "-mesh_x_n 5 -mesh_y_n 1",
                                           "-mesh_x_n 6 -mesh_y_n 4"};
enum { PLANE_MESHES = PETSC_STATIC_ARRAY_LENGTH(plane_meshes) };

static const LaminaField *Field(const Run *run)
{
  const LaminaField *field;

  OK(LaminaSolutionGetField(run->solution, &field));
  return field;
}

/* At points that include the nodes at which the blocks meet */
static void CheckBiquadratic(const LaminaField *field)
{
  enum { SIDE = 13, COUNT = SIDE * SIDE };
  PetscReal x[COUNT], y[COUNT], u[COUNT], ux[COUNT], uy[COUNT];

  for (int i = 0; i < COUNT; i++) {
    const int row = 5 * i % COUNT / SIDE;
    x[i] = 5 * i % SIDE / (SIDE - 1.0), y[i] = 2 * row / (SIDE - 1.0);
  }
  OK(LaminaFieldEvaluate(field, &(LaminaPoints){.count = COUNT, .x = x, .y = y}, u, ux, uy));
  for (int i = 0; i < COUNT; i++) {
    NEAR(u[i], PetscSqr(x[i] * y[i]) + x[i], 1e-13);
    NEAR(ux[i], 2 * x[i] * y[i] * y[i] + 1, 1e-12);
    NEAR(uy[i], 2 * x[i] * x[i] * y[i], 1e-12);
  }
}

TEST(each_element_is_held_once_and_a_copy_outlives_its_solver)
{
  for (int k = 0; k < PLANE_MESHES; k++) {
    LaminaField copy = {0};
    Run run;

    OK(RunSolve(&run, BIQUADRATIC "%s", plane_meshes[k]));
    const LaminaField *const field = Field(&run);
    PetscInt held = field->held[0].count * field->held[1].count;
    MPI_Allreduce(MPI_IN_PLACE, &held, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD);
    assert_int_equal(held, field->axis[0].count * field->axis[1].count);
    CheckBiquadratic(field);
    OK(LaminaFieldCopy(field, &copy));
    OK(RunDestroy(&run));
    CheckBiquadratic(&copy);
    OK(LaminaFieldFree(&copy));
  }
}

/* Polynomials hold x^3, and fitted functions the layer exp((x-1)/eps), on any mesh. */
TEST(copies_on_an_interval)
{
  const PetscReal x[] = {1, 0.3, 0, 0.5, 0.99, 1.0 / 3};
  enum { COUNT = PETSC_STATIC_ARRAY_LENGTH(x) };

  for (int elements = 2; elements <= 6; elements += 4)
    for (int fitted = 0; fitted < 2; fitted++) {
      LaminaField copy = {0};
      PetscReal u[COUNT], ux[COUNT];
      Run run;

      OK(RunSolve(&run, "-mesh_n %d -right 1 %s", elements,
                  fitted ? "-eps 0.01 -convection 1 -disc_type fitted" : "-source -6*x -disc_degree 3"));
      OK(LaminaFieldCopy(Field(&run), &copy));
      for (int copied = 0; copied < 2; copied++) {
        if (copied && !fitted) OK(RunDestroy(&run));
        OK(LaminaFieldEvaluate(copied ? &copy : Field(&run), &(LaminaPoints){.count = COUNT, .x = x}, u, ux,
                               NULL));
        for (int i = 0; i < COUNT; i++) {
          NEAR(u[i], fitted ? exp(100 * (x[i] - 1)) : pow(x[i], 3), 1e-13);
          NEAR(ux[i], fitted ? 100 * exp(100 * (x[i] - 1)) : 3 * x[i] * x[i], 1e-11);
        }
      }
      if (fitted) OK(RunDestroy(&run));
      OK(LaminaFieldFree(&copy));
    }
}

TEST(the_field_follows_the_vector)
{
  const char *const problems[] = {"-boundary 3 -mesh_n 5", "-domain 0,1,0,1 -boundary 3 -mesh_n 2"};
  const PetscReal at = 0.9;

  for (int k = 0; k < 2; k++) {
    PetscReal u;
    Vec unknowns;
    Run run;

    OK(RunSolve(&run, "%s", problems[k]));
    OK(LaminaSolutionGetVec(run.solution, &unknowns));
    for (int doublings = 0; doublings < 2; doublings++) {
      OK(LaminaSolutionEvaluate(run.solution, &(LaminaPoints){.count = 1, .x = &at, .y = &at}, &u, NULL,
                                NULL));
      NEAR(u, 3 << doublings, 1e-13);
      OK(VecScale(unknowns, 2));
    }
    OK(RunDestroy(&run));
  }
}

/* The hat functions of 0, 1 and 2, with the components x and 10 - x */
TEST(components_are_copied_and_evaluated_apart)
{
  LaminaElement elements[] = {{.left = {0, 0}, .right = {1, 0}, .h = 1},
                              {.index = 1, .left = {1, 0}, .right = {2, 0}, .h = 1}};
  PetscReal coefficients[] = {0, 1, 2, 10, 9, 8}, x = 1.25, u, ux;
  const LaminaPoints point = {.count = 1, .x = &x};
  const LaminaField field = {.dimension = 1,
                             .components = 2,
                             .axis = {{.count = 2, .functions = 2, .elements = elements}, {.functions = 1}},
                             .held = {{0, 2}},
                             .coefficients = coefficients};
  LaminaField block = {0};

  OK(LaminaFieldCopyBlock(&field, (LaminaElementRange[]){{1, 1}, {0, 0}}, &block));
  for (PetscInt c = 0; c < 2; c++) {
    const LaminaField component = LaminaFieldComponent(&block, c);

    OK(LaminaFieldEvaluate(&component, &point, &u, &ux, NULL));
    NEAR(u, c ? 8.75 : 1.25, 1e-15);
    NEAR(ux, c ? -1 : 1, 1e-15);
  }
  x = 0.5;
  REFUSED(LaminaFieldEvaluate(&block, &point, &u, NULL, NULL), "outside this copy");
  OK(LaminaFieldFree(&block));
}

/* Bilinear elements interpolate x^2, and leave (x - x_i)(x_(i+1) - x). The references hold x^2. */
TEST(errors_against_a_formula_and_against_other_partitions)
{
  const char parabola[] = "-domain 0,1,0,2 -eps 3 -source -6 -boundary x^2 -exact x^2";

  for (int across = 1; across <= 7; across += 6) {
    const PetscReal h = 1.0 / across, value = 2 * pow(h, 4) / 30, slope = 2 * h * h / 3;
    Run run, reference;

    OK(RunSolve(&run, "%s -mesh_x_n %d -mesh_y_n 2 -bottom uy=0 -top uy=0", parabola, across));
    for (int k = 0; k <= PLANE_MESHES; k++) {
      LaminaErrors errors;

      if (k == PLANE_MESHES) OK(LaminaSolverComputeErrors(run.solver, &errors));
      else {
        OK(RunSolve(&reference, "%s -disc_degree 2 %s", parabola, plane_meshes[k]));
        OK(LaminaSolverComputeDifference(run.solver, reference.solver, &errors));
        OK(RunDestroy(&reference));
      }
      AT_MOST(errors.nodal, 1e-13);
      AGREES(errors.max, h * h / 4, 1e-7);
      AGREES(errors.l2, sqrt(value), 1e-11);
      AGREES(errors.energy, sqrt(value + 3 * slope), 1e-11);
    }
    OK(RunDestroy(&run));
  }
}

TEST(a_file_has_every_row_whoever_holds_it)
{
  for (int k = 0; k < PLANE_MESHES; k++) {
    const char *const path = ScratchPath("u.csv");
    double x, y, u, ux, uy;
    int rows = 0;
    Run run;

    OK(RunSolve(&run, BIQUADRATIC "%s", plane_meshes[k]));
    const LaminaField *const field = Field(&run);
    OK(LaminaSolverWrite(run.solver, path));
    FILE *const file = fopen(path, "r");
    assert_non_null(file);
    char line[512];
    assert_non_null(fgets(line, sizeof(line), file));
    for (; fgets(line, sizeof(line), file); rows++) {
      double *const columns[] = {&x, &y, &u, &ux, &uy};
      char *end = line;

      for (int j = 0; j < 5; j++) *columns[j] = strtod(end + (j > 0), &end);
      NEAR(u, x * x * y * y + x, 1e-13);
      NEAR(ux, 2 * x * y * y + 1, 1e-12);
      NEAR(uy, 2 * x * x * y, 1e-12);
    }
    fclose(file);
    assert_int_equal(rows, (4 * field->axis[0].count + 1) * (4 * field->axis[1].count + 1));
    OK(RunDestroy(&run));
  }
}

/* The solution is x + y, so the linearised reaction is 2. With this much convection the operator is
   symmetrised, which takes a second system that reads the solution. */
TEST(eigenvalues_of_a_nonlinear_problem_on_a_given_mesh)
{
  const char *const meshes[] = {"-mesh_x_n 1 -mesh_y_n 2 -disc_degree 8", "-mesh_n 6 -disc_degree 4"};

  for (int k = 0; k < 2; k++) {
    PetscInt found;
    PetscReal lowest;
    Run run;

    OK(RunSolve(&run, "-domain 0,1,0,1 -eps 0.05 -convection 1,0 -source 3-2*exp(u-x-y) -boundary x+y %s",
                meshes[k]));
    OK(LaminaSolverComputeEigenvalues(run.solver, 1, &found, &lowest, NULL));
    assert_int_equal(found, 1);
    AGREES(lowest, 2 + 1 / (4 * 0.05) + 2 * 0.05 * PETSC_PI * PETSC_PI, 1e-8);
    OK(RunDestroy(&run));
  }
}

/* The elements of its share of the 25 by 25 vertices, and one more element beyond each side that it has in
 * common */
TEST(the_linearised_operator_keeps_only_a_share_of_the_solution)
{
  LaminaLinearised linearised = {0};
  PetscMPIInt ranks;
  Run run;

  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  OK(RunSolve(&run, "-domain 0,1,0,1 -source 1-u^3 -mesh_n 24"));
  OK(LaminaLinearisedSetUp(&linearised, run.solver));
  OK(LaminaLinearisedKeepBlock(&linearised, run.solver->system));
  const LaminaElementRange *const held = linearised.solution->held;
  AT_MOST(held[0].count * held[1].count, 25.0 * 25 / ranks + 2 * 25);
  OK(LaminaLinearisedFree(&linearised));
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(each_element_is_held_once_and_a_copy_outlives_its_solver),
          cmocka_unit_test(copies_on_an_interval), cmocka_unit_test(the_field_follows_the_vector),
          cmocka_unit_test(components_are_copied_and_evaluated_apart),
          cmocka_unit_test(errors_against_a_formula_and_against_other_partitions),
          cmocka_unit_test(a_file_has_every_row_whoever_holds_it),
          cmocka_unit_test(eigenvalues_of_a_nonlinear_problem_on_a_given_mesh),
          cmocka_unit_test(the_linearised_operator_keeps_only_a_share_of_the_solution))
