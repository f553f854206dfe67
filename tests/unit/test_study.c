/* Studies through the C interface.
   ranks: 1 2 3 */
#include "base/text.h"
#include "scratch.h"

#define MOST_ROWS 64

/* What the monitor saw, on every rank after Run() */
typedef struct {
  PetscInt count;
  LaminaStatus worst, status[MOST_ROWS];
  PetscInt unknowns[MOST_ROWS];
  PetscReal eps[MOST_ROWS], u[MOST_ROWS], estimate[MOST_ROWS], nodal[MOST_ROWS], seconds[MOST_ROWS];
  char message[MOST_ROWS][128];
} Rows;

static PetscErrorCode Keep(const LaminaRow *row, void *ctx)
{
  Rows *const rows = ctx;
  const PetscInt i = rows->count++;

  PetscCheck(i == row->index && i < MOST_ROWS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "a row is out of order");
  rows->status[i] = row->status;
  rows->unknowns[i] = row->unknowns;
  rows->eps[i] = row->settings[0].value;
  rows->u[i] = row->sample_count ? row->samples[0].u : NAN;
  rows->estimate[i] = row->error_estimate;
  rows->nodal[i] = row->errors.nodal;
  rows->seconds[i] = row->seconds;
  return PetscStrncpy(rows->message[i], row->message, sizeof(rows->message[i]));
}

/* Run the study, then destroy it. */
static PetscErrorCode Run(MPI_Comm comm, LaminaStudy study, Rows *rows)
{
  *rows = (Rows){0};
  OK(LaminaStudySetMonitor(study, Keep, rows));
  const PetscErrorCode code = LaminaStudyRun(study, &rows->worst);
  OK(LaminaStudyDestroy(&study));
  MPI_Bcast(rows, sizeof(*rows), MPI_BYTE, 0, comm);
  return code;
}

static PetscErrorCode RunOptions(MPI_Comm comm, Rows *rows)
{
  LaminaStudy study;

  *rows = (Rows){0};
  OK(LaminaStudyCreate(comm, &study));
  const PetscErrorCode code = LaminaStudySetFromOptions(study);
  if (!code) return Run(comm, study, rows);
  OK(LaminaStudyDestroy(&study));
  return code;
}

static PetscMPIInt Size(void)
{
  PetscMPIInt size = 0;

  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  return size;
}

/* -eps u'' + u' = k with zero ends */
static PetscReal Outflow(PetscReal eps, PetscReal k, PetscReal x)
{
  return k * (x - exp((x - 1) / eps) * expm1(-x / eps) / expm1(-1 / eps));
}

TEST(a_case_has_the_same_bits_in_a_sweep_and_alone)
{
  static const char *const problems[] = {"-convection 2+cos(pi*x) -reaction 1 -source exp(x)",
                                         "-source -sinh(u) -left 3",
                                         "-convection 1+x -source 1 -mesh_type bakhvalov -disc_degree 3",
                                         "-convection 1+x -source 1 -mesh_n 16 -disc_type fitted"};
  const PetscReal values[] = {1e-6, 1, 1e-9, 1e-2, 1e-3, 1e-6};
  Rows swept, alone;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++) {
    SetOptions("%s -eval 1e-3 -sweep eps=1e-6,1,1e-9,1e-2,1e-3,1e-6", problems[k]);
    OK(RunOptions(PETSC_COMM_WORLD, &swept));
    assert_int_equal(swept.count, 6);
    assert_int_equal(swept.worst, LAMINA_SOLVED);
    for (int i = 0; i < 6; i++) {
      SetOptions("%s -eval 1e-3 -eps %g", problems[k], values[i]);
      OK(RunOptions(PETSC_COMM_SELF, &alone));
      assert_int_equal(swept.unknowns[i], alone.unknowns[0]);
      NEAR(swept.u[i], alone.u[0], 0);
      if (!isnan(alone.estimate[0])) NEAR(swept.estimate[i], alone.estimate[0], 0);
    }
  }
}

static PetscErrorCode Source(const LaminaPoints *points, PetscReal values[], void *ctx)
{
  PetscReal k;

  PetscCall(LaminaProblemGetParameter(ctx, "k", &k));
  for (PetscInt i = 0; i < points->count; i++) values[i] = k;
  return PETSC_SUCCESS;
}

static PetscErrorCode Define(LaminaProblem problem, LaminaSolver solver, void *ctx)
{
  (void)solver;
  PetscCall(LaminaProblemSetParameter(problem, "k", 0));
  PetscCall(LaminaProblemSetFormula(problem, LAMINA_CONVECTION, ctx));
  return LaminaProblemSetFunction(problem, LAMINA_SOURCE, Source, problem);
}

static LaminaStudy DefineStudy(char convection[], const char sweep[])
{
  LaminaStudy study;

  OK(LaminaStudyCreate(PETSC_COMM_WORLD, &study));
  OK(LaminaStudySetDefinition(study, Define, convection));
  OK(LaminaStudySetSweep(study, sweep));
  OK(LaminaStudySetPoints(study, 1, (PetscReal[]){0.99}, NULL));
  return study;
}

TEST(callbacks_see_swept_parameters_on_groups_of_any_size)
{
  Rows rows;

  SetOptions("-reaction 5"); /* not to be read */
  for (PetscMPIInt group = 1; group <= Size(); group++) {
    LaminaStudy study = DefineStudy((char[]){"1"}, "eps=0.1,1e-2,1e-8;k=1,-3");
    OK(LaminaStudySetGroupSize(study, group));
    OK(Run(PETSC_COMM_WORLD, study, &rows));
    assert_int_equal(rows.count, 6);
    for (int i = 0; i < 6; i++) NEAR(rows.u[i], Outflow(rows.eps[i], i % 2 ? -3 : 1, 0.99), 4e-8);
  }
}

TEST(swept_options_honour_the_prefix_and_are_put_back)
{
  LaminaStudy study = DefineStudy((char[]){"1"}, "mesh_n=4,8;disc_degree=1,3");
  PetscInt elements = 0;
  PetscBool left_behind;
  Rows rows;

  SetOptions("-own_mesh_n 99 -mesh_n 77");
  OK(LaminaStudySetOptionsPrefix(study, "own_"));
  OK(Run(PETSC_COMM_WORLD, study, &rows));
  assert_memory_equal(rows.unknowns, ((PetscInt[]){3, 11, 7, 23}), 4 * sizeof(PetscInt));
  OK(PetscOptionsGetInt(NULL, NULL, "-own_mesh_n", &elements, NULL));
  OK(PetscOptionsHasName(NULL, NULL, "-own_disc_degree", &left_behind));
  assert_int_equal(elements, 99);
  assert_false(left_behind);
}

TEST(parameters_and_points_may_be_formulas_in_parameters)
{
  Rows rows;

  SetOptions("-convection 1 -source k -eval 1-eps -sweep k=2,1/eps,sqrt(eps);eps=1e-2,1e-4");
  OK(RunOptions(PETSC_COMM_WORLD, &rows));
  for (int i = 0; i < 6; i++) {
    const PetscReal eps = i % 2 ? 1e-4 : 1e-2, k = i < 2 ? 2 : i < 4 ? 1 / eps : sqrt(eps);
    NEAR(rows.u[i] / k, Outflow(eps, 1, 1 - eps), 2e-8);
  }
}

TEST(refused_and_failed_cases_are_rows)
{
  Rows rows;

  SetOptions("-source k*exp(u) -eval 0.5 -mesh_n 8 -disc_degree 4 -sweep eps=-1,1;k=1,9,2");
  OK(RunOptions(PETSC_COMM_WORLD, &rows));
  assert_int_equal(rows.worst, LAMINA_FAILED);
  for (int i = 0; i < 6; i++) {
    assert_int_equal(rows.status[i], i == 3 || i == 5 ? LAMINA_SOLVED : LAMINA_FAILED);
    assert_int_equal(rows.message[i][0] == '\0', rows.status[i] == LAMINA_SOLVED);
    NEAR(rows.eps[i], i < 3 ? -1 : 1, 0);
  }
  assert_non_null(strstr(rows.message[0], "negative"));
  NEAR(rows.u[3], 0.14053921440, 1e-9); /* Bratu: 2 log cosh(t/4), where t = sqrt(2) cosh(t/4) */
}

TEST(faults_of_the_whole_study_are_refused_before_solving)
{
  static const char *const cases[][2] = {
      {"-sweep mesh_m=4,8", "did you mean 'mesh_n'"},
      {"-sweep epz=1,2", "did you mean 'eps'"},
      {"-sweep unheard=1,2", "neither a parameter"},
      {"-sweep eigs=1,2", "cannot be swept"},
      {"-sweep disc_type=galerkin,spug", "did you mean 'supg'"},
      {"-sweep disc_type=supg,galerkin;disc_fitted_k=1,2", "disc_fitted_k"},
      {"-sweep mesh_n=8,2.5", "whole number"},
      {"-sweep eps=1,2,mesh_n=4,8", "a semicolon separates names"},
      {"-sweep mesh_n=4:4:16", "linspace"},
      {"-sweep eps=1,2 -sweep_reference double_mesh", "needs a given mesh"},
      {"-eval 0.1;0.2", "commas separate"},
      {"-sweep eps=1,oops", "oops"},
      {"-sweep eps=1,2 -source nothing", "nothing"},
      {"-sweep eps=1,2 -eval 2", "outside the domain"},
      {"-sweep eps=1,2 -output table.vts", "names no format"},
      {"-sweep eps=1,2 -output /no/such/table.csv", "cannot write"},
      {"-sweep eps=1,2 -sweep_resume", "needs a journal"},
      {"-sweep eps=1,2 -sweep_group 9", "-sweep_group"},
      {"-sweep eps=1,2 -sweep_refine tol", "-sweep_refine"},
      {"-sweep eps=1,2 -sweep_reference exact", "needs -exact"},
      {"-sweep_resume", "needs -sweep"},
      {"-eval 0.5:0.5", "1D"},
      {"-domain 0,1,0,1 -eval 0.5", "x:y"}};
  Rows rows = {0};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    SetOptions("%s", cases[i][0]);
    REFUSED(RunOptions(PETSC_COMM_WORLD, &rows), cases[i][1]);
    assert_int_equal(rows.count, 0);
  }
}

/* Linear elements have nodal errors of order 2 here, so the double mesh sees 3/4 of them. */
TEST(the_three_references_agree)
{
  static const char *const references[] = {"exact", "automatic", "double_mesh"};
  Rows rows[3];

  for (int k = 0; k < 3; k++) {
    SetOptions(
        "-reaction 1 -source (1+pi^2)*sin(pi*x) -exact sin(pi*x) -sweep mesh_n=32,64 -sweep_reference %s",
        references[k]);
    OK(RunOptions(PETSC_COMM_WORLD, &rows[k]));
  }
  for (int i = 0; i < 2; i++) {
    NEAR(rows[1].nodal[i] / rows[0].nodal[i], 1, 1e-5);
    NEAR(rows[2].nodal[i] / rows[0].nodal[i], 0.75, 1e-3);
  }
}

static PetscErrorCode RunWithJournal(char convection[], Rows *rows)
{
  LaminaStudy study = DefineStudy(convection, "k=1,2,3");

  OK(LaminaStudySetJournal(study, ScratchPath("rows"), PETSC_TRUE));
  return Run(PETSC_COMM_WORLD, study, rows);
}

TEST(a_journal_knows_a_definition_in_c)
{
  Rows first, again;

  SetOptions("-tol 1");
  OK(RunWithJournal((char[]){"1"}, &first));
  OK(RunWithJournal((char[]){"1"}, &again));
  assert_int_equal(again.count, 3);
  for (int i = 0; i < 3; i++) NEAR(again.seconds[i], first.seconds[i], 0);
  REFUSED(RunWithJournal((char[]){"2"}, &again), "different study");
}

/* On (0, 1), -u'' = k has the eigenvalues (j pi)^2 whatever k is. */
TEST(the_setters_reach_the_json_and_the_plot)
{
  LaminaStudy study = DefineStudy((char[]){"0"}, "k=1,2");
  char *text = NULL, *plot;
  size_t size;
  FILE *const stream = open_memstream(&text, &size);
  PetscMPIInt rank = 0;
  Rows rows;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  OK(LaminaStudySetStreams(study, stream, NULL));
  OK(LaminaStudySetJSON(study, PETSC_TRUE));
  OK(LaminaStudySetEigenvalues(study, 2));
  OK(LaminaStudySetStability(study, PETSC_TRUE));
  OK(LaminaStudySetPlotUnknowns(study, PETSC_TRUE));
  OK(LaminaStudyAddOutput(study, ScratchPath("plot.svg")));
  OK(Run(PETSC_COMM_WORLD, study, &rows));
  assert_int_equal(fclose(stream), 0);
  if (rank == 0) assert_non_null(strstr(text, "\"eigenvalues\": [{\"re\": 9.869604"));
  else assert_int_equal(size, 0);
  free(text);
  OK(LaminaTextRead(PETSC_COMM_WORLD, "-test", ScratchPath("plot.svg"), 1 << 20, &plot));
  assert_true(strstr(plot, ">inf-sup constant<") && strstr(plot, ">unknowns<"));
  OK(PetscFree(plot));
}

TEST_MAIN(cmocka_unit_test(the_setters_reach_the_json_and_the_plot),
          cmocka_unit_test(a_case_has_the_same_bits_in_a_sweep_and_alone),
          cmocka_unit_test(callbacks_see_swept_parameters_on_groups_of_any_size),
          cmocka_unit_test(swept_options_honour_the_prefix_and_are_put_back),
          cmocka_unit_test(parameters_and_points_may_be_formulas_in_parameters),
          cmocka_unit_test(refused_and_failed_cases_are_rows),
          cmocka_unit_test(faults_of_the_whole_study_are_refused_before_solving),
          cmocka_unit_test(the_three_references_agree), cmocka_unit_test(a_journal_knows_a_definition_in_c))
