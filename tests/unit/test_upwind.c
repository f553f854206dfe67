/* The spaces fitted and bubble away from the papers' problems.
   ranks: 1 3 */
#include "../papers/papers.h"
#include "harness.h"

#define FITTED "-disc_type fitted -disc_fitted_trial %s -disc_fitted_test %s -disc_fitted_k %d"

/* The problem of data/fitted-general.csv, and its image under x -> -x */
static const char *const general[] = {
    "-domain -1,2 -diffusion eps*(1+x/4) -convection -(2+sin(2*x)) -reaction 1+x^2 -source cos(3*x)+x "
    "-left 1 -right -2 -mesh_type graded -mesh_graded_mu 0.5 -mesh_n 3 -mesh_layer_sides left",
    "-domain -2,1 -diffusion eps*(1-x/4) -convection 2-sin(2*x) -reaction 1+x^2 -source cos(3*x)-x "
    "-left -2 -right 1 -mesh_type graded -mesh_graded_mu 0.5 -mesh_n 3 -mesh_layer_sides right"};

static PetscReal Node(const Run *run, PetscInt index)
{
  PetscReal u[4];

  OK(RunNodalValues(run, 1, NULL, u));
  return u[index];
}

static PetscBool Serial(void)
{
  PetscMPIInt ranks;

  OK(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  return (PetscBool)(ranks == 1);
}

TEST(fitted_and_its_mirror_image_agree_with_high_precision)
{
  Reference reference;
  Run run;

  OK(ReferenceRead("fitted-general.csv", &reference));
  for (const Row *row = reference.rows; row < reference.rows + reference.count; row += Serial() ? 1 : 13)
    for (int mirrored = 0; mirrored <= 1; mirrored++) {
      const PetscReal tolerance = RowInt(row, "k") <= 3 ? 1e-12 : 1e-10;

      OK(RunSolve(&run, "%s -eps %s " FITTED, general[mirrored], RowText(row, "eps"), RowText(row, "trial"),
                  RowText(row, "test"), RowInt(row, "k")));
      NEAR(Node(&run, 1 + mirrored), RowReal(row, "node"), tolerance);
      NEAR(RunValue(&run, mirrored ? -1 : 1), RowReal(row, "inside"), tolerance);
      OK(RunDestroy(&run));
    }
  OK(ReferenceFree(&reference));
}

TEST(bubble_and_its_mirror_image_agree_with_high_precision)
{
  /* Computed independently with mpmath, by integrating the interpolants against the test functions */
  const struct {
    int interp;
    PetscReal eps, u[2];
  } cases[] = {{2, 1e4, {0.54141648471706262, -0.59490653257899819}},
               {2, 0.3, {0.007229421384539479, -0.25488276805460675}},
               {2, 1e-14, {0.11240536953885777, -0.13237148139190741}},
               {3, 1e4, {0.54141669934714864, -0.59490559928682985}},
               {3, 0.3, {0.012092366477826094, -0.22639339298433183}},
               {3, 1e-14, {0.11846759024568557, -0.097548659622938793}}};
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    for (int mirrored = 0; mirrored <= 1; mirrored++) {
      OK(RunSolve(&run, "%s -eps %g -disc_type bubble -disc_bubble_interp %d", general[mirrored],
                  cases[i].eps, cases[i].interp));
      NEAR(Node(&run, 1 + mirrored), cases[i].u[0], 1e-14);
      NEAR(Node(&run, 2 - mirrored), cases[i].u[1], 1e-14);
      OK(RunDestroy(&run));
    }
}

TEST(fitted_integrates_a_jump_inside_an_element)
{
  Run run;

  /* Computed independently with mpmath */
  OK(RunSolve(&run, "%s -diffusion 1e-9 -source if(x<0.9,1,-x) " FITTED, general[0], "E", "F", 1));
  NEAR(Node(&run, 1), 0.23640595403109655, 1e-14);
  NEAR(RunValue(&run, 1), -0.51852944101659814, 1e-14);
  OK(RunDestroy(&run));
}

static void CheckNodalError(Run *run, PetscReal bound)
{
  PetscReal error;

  OK(RunNodalError(run, &error));
  AT_MOST(error, bound);
  OK(RunDestroy(run));
}

#define LAYER                                                                                                \
  "-convection 1 -right 1 -exact exp(-xr/eps)*expm1(-x/eps)/expm1(-1/eps) -mesh_n 7 -mesh_perturb 0.3"

TEST(constant_convection_is_exact_at_the_nodes)
{
  const char *const pairs[][2] = {{"E", "E"}, {"F", "F"}, {"E", "P"}, {"E", "F"}, {"P", "F"}, {"EF", "EF"}};
  const char *const others[] = {"bubble", "bubble -disc_bubble_interp 3", "supg"};
  Run run;

  for (int power = -15; power <= 9; power += Serial() ? 1 : 12) {
    for (int i = 0; i < 6; i++) {
      const int k = (power + 15 + i) % 4;

      OK(RunSolve(&run, LAYER " -eps 1e%d " FITTED, power, pairs[i][0], pairs[i][1], i == 5 ? k + 1 : k));
      CheckNodalError(&run, 3e-14);
    }
    for (int i = 0; i < 3; i++) {
      OK(RunSolve(&run, LAYER " -eps 1e%d -disc_type %s", power, others[i]));
      CheckNodalError(&run, 3e-15);
    }
  }
}

TEST(adjoint_test_functions_are_exact_for_a_singular_source)
{
  Run run;

  /* F holds the Green's functions of the nodes, so only the quadrature of the load can err. */
  OK(RunSolve(
      &run,
      "-eps 1e-3 -convection 1 -source 1.5*x^0.5-0.75*eps*x^-0.5 -right 1 -exact x^1.5 -mesh_n 5 " FITTED,
      "P", "F", 0));
  CheckNodalError(&run, 3e-15);
}

TEST(bubble_takes_a_jump_at_a_node_from_inside_each_element)
{
  Run run;

  OK(RunSolve(&run,
              "-eps 1e-20 -convection 1 -source if(x<0.3,1,3) -right 2.4 -exact max(x,3*x-0.6) -mesh_n 10 "
              "-disc_type bubble"));
  CheckNodalError(&run, 3e-15);
}

TEST(without_convection_both_are_galerkin)
{
  const char *const methods[][2] = {
      {"fitted -disc_fitted_k 2", "3"}, {"fitted -disc_degree 4", "4"}, {"bubble", "1"}};
  const char problem[] = "-eps 0.01 -reaction 2 -source 1+x^2 -left ux=1 -mesh_n 5";
  Run run, galerkin;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(methods); i++) {
    OK(RunSolve(&run, "%s -disc_type %s", problem, methods[i][0]));
    OK(RunSolve(&galerkin, "%s -disc_degree %s", problem, methods[i][1]));
    NEAR(RunValue(&run, 0.87), RunValue(&galerkin, 0.87), 1e-14);
    OK(RunDestroy(&run));
    OK(RunDestroy(&galerkin));
  }
}

TEST(a_nonlinear_source_keeps_the_order)
{
  const struct {
    const char *method;
    PetscReal order;
  } cases[] = {{"fitted -disc_fitted_trial F", 3}, {"fitted -disc_fitted_trial P", 4}, {"bubble", 2}};
  PetscReal errors[2];
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    for (int fine = 0; fine <= 1; fine++) {
      OK(RunSolve(&run,
                  "-eps 1e-14 -convection 1 -source -u^3 -left 1 -right 3^-0.5 -exact (1+2*x)^-0.5 "
                  "-mesh_n %d -disc_type %s",
                  64 << fine, cases[i].method));
      OK(RunNodalError(&run, &errors[fine]));
      OK(RunDestroy(&run));
    }
    NEAR(log2(errors[0] / errors[1]), cases[i].order, 0.15);
  }
}

TEST(fitted_keeps_a_slope_at_the_inflow)
{
  const char *const pairs[][2] = {{"P", "F"}, {"E", "F"}, {"F", "F"}, {"EF", "EF"}};
  Run run;

  /* Every trial space holds the solution. */
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(pairs); i++)
    for (int sign = -1; sign <= 1; sign += 2) {
      OK(RunSolve(&run,
                  "-eps 1e-15 -param s=%d -convection s*(2+x^2) -reaction 1 -source s*(2+x^2)+x -exact x "
                  "-boundary ux=1 -mesh_n 5 " FITTED,
                  sign, pairs[i][0], pairs[i][1], 2));
      CheckNodalError(&run, 1e-13);
    }
}

TEST(the_mesh_suits_the_degree_of_fitted_however_it_is_given)
{
  const char *const ways[] = {"", "-disc_fitted_k 1", "-disc_degree 2"};
  PetscReal x[3], u[3];
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ways); i++) {
    OK(RunSolve(&run, "-eps 1e-3 -convection -1 -disc_type fitted -mesh_type three_element %s", ways[i]));
    OK(RunNodalValues(&run, 1, x, u));
    NEAR(x[1], 0.71 * 2 * 1e-3, 1e-15);
    OK(RunDestroy(&run));
  }
}

TEST(in_an_oblique_flow_the_default_pair_is_stable)
{
  LaminaErrors errors;
  Run run;

  /* The solution is a product of functions of E. */
  OK(RunSolve(&run, "-problem outflow-2d -eps 1e-7 -mesh_n 4 -disc_type fitted"));
  OK(LaminaSolverComputeErrors(run.solver, &errors));
  AT_MOST(errors.max, 1e-13);
  OK(RunDestroy(&run));
  REFUSED(RunSolve(&run, "-problem outflow-2d -disc_type fitted -disc_fitted_test F"), "E/F is unstable");
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-problem eriksson-johnson -mesh_n 2 -disc_type fitted -disc_fitted_test F"));
  OK(RunDestroy(&run));
}

TEST(setters_do_what_the_options_do)
{
  LaminaDisc disc;
  Run run;

  OK(RunCreate(&run, "%s -eps 0.3", general[0]));
  OK(LaminaSolverGetDisc(run.solver, &disc));
  REFUSED(LaminaDiscFittedSetK(disc, 2), "LaminaDiscSetType");
  OK(LaminaDiscSetType(disc, "fitted"));
  REFUSED(LaminaDiscFittedSetK(disc, -1), "-disc_fitted_k");
  OK(LaminaDiscFittedSetK(disc, 2));
  OK(LaminaDiscFittedSetSpaces(disc, LAMINA_FITTED_EF, LAMINA_FITTED_EF));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  NEAR(Node(&run, 1), -0.023432574496581763, 1e-13);
  OK(LaminaDiscSetType(disc, "bubble"));
  REFUSED(LaminaDiscBubbleSetInterp(disc, 4), "2 or 3");
  OK(LaminaDiscBubbleSetInterp(disc, 3));
  OK(LaminaSolverSolve(run.solver, &run.solution));
  NEAR(Node(&run, 1), 0.012092366477826094, 1e-14);
  OK(RunDestroy(&run));
}

TEST(problems_outside_the_theory_are_refused)
{
  const char *const cases[][2] = {
      {"fitted -convection x-0.3", "turning point at 0.3. Use -disc_type supg"},
      {"fitted -convection (x-0.3)^2", "turning point at 0.3"},
      {"fitted -convection x", "turning point at 0"},
      {"fitted -convection if(x<0.5,1,-1)", "turning point at 0.5"},
      {"fitted -convection -2/x", "bounded convection"},
      {"fitted -convection 1 -diffusion sqrt(1-x)", "vanishes at 1"},
      {"fitted -disc_fitted_trial F -disc_fitted_test E", "E/P, E/F and P/F"},
      {"fitted -disc_fitted_trial EF -disc_fitted_test EF -disc_fitted_k 0", "k >= 1"},
      {"fitted -disc_degree 3 -disc_fitted_k 1", "contradicts"},
      {"fitted -disc_degree 20", "galerkin and supg go higher"},
      {"fitted -disc_fitted_test P -convection -1e3 -right ux=0", "-right: the test functions"},
      {"bubble -convection 1e3 -left u-ux=1", "fitted with -disc_fitted_test F"},
      {"bubble -convection cos(3*x)", "turning point at 0.52"},
      {"bubble -source log(1-x)", "bounded source"},
      {"bubble -source abs(x-0.5)^-0.1", "singular at 0.5"},
      {"bubble -disc_degree 2", "-disc_bubble_interp"}};
  Run run;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    REFUSED(RunSolve(&run, "-eps 0.01 -disc_type %s", cases[i][0]), cases[i][1]);
    OK(RunDestroy(&run));
  }
  OK(RunSolve(&run, "-eps 0.01 -disc_type bubble -convection (x-0.3)^2+1e-4 -source sqrt(x)"));
  OK(RunDestroy(&run));
  OK(RunSolve(&run, "-eps 1e-12 -disc_type bubble -convection 1 -left u-eps*ux=1 -right ux=0"));
  NEAR(RunValue(&run, 0.5), 1, 1e-14);
  OK(RunDestroy(&run));
}

TEST_MAIN(cmocka_unit_test(in_an_oblique_flow_the_default_pair_is_stable),
          cmocka_unit_test(fitted_keeps_a_slope_at_the_inflow),
          cmocka_unit_test(the_mesh_suits_the_degree_of_fitted_however_it_is_given),
          cmocka_unit_test(fitted_and_its_mirror_image_agree_with_high_precision),
          cmocka_unit_test(bubble_and_its_mirror_image_agree_with_high_precision),
          cmocka_unit_test(fitted_integrates_a_jump_inside_an_element),
          cmocka_unit_test(constant_convection_is_exact_at_the_nodes),
          cmocka_unit_test(adjoint_test_functions_are_exact_for_a_singular_source),
          cmocka_unit_test(bubble_takes_a_jump_at_a_node_from_inside_each_element),
          cmocka_unit_test(without_convection_both_are_galerkin),
          cmocka_unit_test(a_nonlinear_source_keeps_the_order),
          cmocka_unit_test(setters_do_what_the_options_do),
          cmocka_unit_test(problems_outside_the_theory_are_refused))
