/* The mesh class: its DMDA, its options, its axes and what it refuses.
   ranks: 1 3 */
#include "mesh/mesh.h"
#include "placement.h"
#include <lamina/meshtype.h>
#include <petscdmda.h>

static void CheckDM(const Placement *placement)
{
  const LaminaMeshPart *const part = LaminaMeshGetPart(placement->mesh);
  PetscInt total = part->count, first, count;
  const PetscReal *x;
  Vec coordinates;
  DM dm;

  OK(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  assert_int_equal(total, placement->n);
  OK(LaminaMeshGetDM(placement->mesh, &dm));
  assert_true((dm != NULL) == (part->count > 0));
  if (!dm) return;
  OK(DMDAGetCorners(dm, &first, NULL, NULL, &count, NULL, NULL));
  assert_int_equal(first, part->first);
  assert_int_equal(count, part->count + (part->first + part->count == placement->n));
  OK(DMGetCoordinates(dm, &coordinates));
  OK(VecGetArrayRead(coordinates, &x));
  for (PetscInt i = 0; i < count; i++) NEAR(x[i], placement->nodes[first + i].x, 0);
  OK(VecRestoreArrayRead(coordinates, &x));
  for (PetscInt i = 0; i <= part->count; i++) NEAR(part->tail[i], placement->nodes[first + i].tail, 0);
}

TEST(the_dmda_holds_the_nodes_on_any_number_of_ranks)
{
  const int counts[] = {1, 2, 3, 4, 700};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(counts); i++) {
    SetOptions("-eps 1e-12 -convection 1 -mesh_type shishkin -mesh_perturb 0.2 -mesh_n %d", counts[i]);
    Placement placement = Place(1);
    CheckDM(&placement);
    FreePlacement(&placement);
  }
}

TEST(uniform_nodes_are_the_doubles_that_people_type)
{
  SetOptions("-mesh_n 10");
  Placement placement = Place(1);
  NEAR(placement.nodes[3].x, 0.3, 0);
  NEAR(placement.nodes[7].x, 0.7, 0);
  NEAR(placement.nodes[7].tail, 0, 0);
  FreePlacement(&placement);

  SetOptions("-domain 1e15,1e15+1 -mesh_n 100");
  placement = Place(1);
  for (PetscInt e = 0; e < 100; e++) NEAR(ElementLength(&placement, e), 0.01, 1e-15);
  FreePlacement(&placement);
}

TEST(the_automatic_mesh_reuses_its_dmdas_and_shows_the_new_nodes)
{
  const LaminaCoordinate nodes[2][4] = {{{0, 0}, {0.5, 0}, {1, -1e-30}, {1, 0}},
                                        {{0, 0}, {0.1, 0}, {0.2, 0}, {1, 0}}};
  const LaminaCoordinate fewer[] = {{0, 0}, {0.25, 0}, {1, 0}};
  PetscObjectId ids[2] = {0, 0};
  PetscBool automatic;

  SetOptions(" ");
  Placement placement = Prepare();
  OK(LaminaMeshChooseType(placement.mesh, PETSC_FALSE, &automatic));
  assert_true(automatic);
  REFUSED(LaminaMeshSetUp(placement.mesh, placement.problem, 1), "only a solve");
  for (PetscInt round = 0; round < 2; round++) {
    OK(LaminaMeshSetAutoNodes(placement.mesh, 2, fewer));
    PlaceAgain(&placement, 1);
    CheckDM(&placement);
    OK(LaminaMeshSetAutoNodes(placement.mesh, 3, nodes[round]));
    PlaceAgain(&placement, 1);
    CheckDM(&placement);
    assert_memory_equal(placement.nodes, nodes[round], sizeof(nodes[round]));
    DM dm;
    OK(LaminaMeshGetDM(placement.mesh, &dm));
    if (dm) OK(PetscObjectGetId((PetscObject)dm, &ids[round]));
  }
  assert_int_equal(ids[0], ids[1]);
  FreePlacement(&placement);
}

TEST(the_mesh_is_automatic_until_the_user_says_anything_about_it)
{
  static const struct {
    const char *options, *type;
    PetscBool space_given;
  } cases[] = {{" ", "auto", PETSC_FALSE},
               {" ", "uniform", PETSC_TRUE},
               {"-mesh_n 8", "uniform", PETSC_FALSE},
               {"-mesh_y_n 8", "uniform", PETSC_FALSE},
               {"-mesh_perturb 0.1", "uniform", PETSC_FALSE},
               {"-mesh_file nodes", "file", PETSC_FALSE},
               {"-mesh_type auto", "auto", PETSC_TRUE}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscBool automatic;
    const char *type;

    SetOptions("%s", cases[i].options);
    Placement placement = Prepare();
    OK(LaminaMeshChooseType(placement.mesh, cases[i].space_given, &automatic));
    OK(LaminaMeshGetType(placement.mesh, &type));
    assert_string_equal(type, cases[i].type);
    assert_int_equal(automatic, !strcmp(type, "auto"));
    FreePlacement(&placement);
  }
}

TEST(a_perturbation_is_bounded_seeded_and_kept_by_subdivision)
{
  const char *const options = "-eps 1e-12 -reaction 1 -mesh_type bakhvalov -mesh_n 600";
  PetscReal largest = 0, mean = 0;

  SetOptions("%s", options);
  Placement plain = Place(1);
  SetOptions("%s -mesh_perturb 0.4 -mesh_seed 7", options);
  Placement moved = Place(1), again = Place(1);
  for (PetscInt i = 1; i < 600; i++) {
    const PetscReal shift = LaminaCoordinateDistance(plain.nodes[i], moved.nodes[i]) /
                            fmin(ElementLength(&plain, i - 1), ElementLength(&plain, i));

    largest = fmax(largest, fabs(shift));
    mean += shift / 599;
  }
  NEAR(largest, 0.39, 0.01);
  NEAR(mean, 0, 0.04);
  OK(LaminaMeshSetSubdivision(again.mesh, 3));
  PlaceAgain(&again, 1);
  assert_int_equal(again.n, 1800);
  for (PetscInt e = 0; e < 1800; e++)
    NEAR(3 * ElementLength(&again, e) / ElementLength(&moved, e / 3), 1, 1e-12);
  OK(LaminaMeshSetSeed(plain.mesh, 8));
  OK(LaminaMeshSetPerturb(plain.mesh, 0.4));
  PlaceAgain(&plain, 1);
  assert_true(plain.nodes[300].x != moved.nodes[300].x);
  FreePlacement(&plain), FreePlacement(&moved), FreePlacement(&again);
}

/* SplitMix64 evaluated independently in Python: a seed must give the same mesh in every release. */
TEST(a_seed_fixes_the_nodes_on_any_number_of_ranks)
{
  SetOptions("-mesh_n 4 -mesh_perturb 0.25 -mesh_seed 1");
  Placement placement = Place(1);
  NEAR(placement.nodes[1].x, 0.2894201756769459, 1e-16);
  NEAR(placement.nodes[3].x, 0.737601656309279, 1e-16);
  FreePlacement(&placement);
}

/* The distance of the middle node of an axis from its right end */
static PetscReal AxisTransition(const Placement *placement, PetscInt axis, PetscInt elements)
{
  LaminaCoordinate middle;
  LaminaMesh line;

  OK(LaminaMeshGetAxis(placement->mesh, axis, &line));
  OK(LaminaMeshSetUp(line, placement->problem, 1));
  assert_int_equal(LaminaMeshGetPart(line)->count, elements);
  OK(LaminaMeshGetNodes(line, elements / 2, 1, &middle));
  return LaminaCoordinateDistance(middle, (LaminaCoordinate){1, 0});
}

TEST(an_axis_takes_from_its_parent_what_it_does_not_override)
{
  const char *const options = "-eps 1e-6 -convection 1 -mesh_type shishkin -mesh_n 8";

  SetOptions("%s -mesh_y_n 16", options);
  Placement placement = Prepare();
  OK(LaminaMeshShishkinSetSigma(placement.mesh, 3));
  NEAR(AxisTransition(&placement, 0, 8), 3e-6 * log(8), 1e-20);
  NEAR(AxisTransition(&placement, 1, 16), 3e-6 * log(16), 1e-20);
  FreePlacement(&placement);

  SetOptions("%s -mesh_shishkin_sigma 4 -mesh_x_shishkin_sigma 5 -mesh_layer_width 2*eps", options);
  placement = Prepare();
  NEAR(AxisTransition(&placement, 0, 8), 10e-6 * log(8), 1e-20);
  NEAR(AxisTransition(&placement, 1, 8), 8e-6 * log(8), 1e-20);
  FreePlacement(&placement);

  SetOptions("%s -mesh_x_type three_element -mesh_three_element_kappa 2", options);
  placement = Prepare();
  NEAR(AxisTransition(&placement, 0, 2), 2e-6, 1e-20);
  NEAR(AxisTransition(&placement, 1, 8), 2e-6 * log(8), 1e-20);
  FreePlacement(&placement);
}

TEST(options_honour_a_prefix)
{
  SetOptions("-mesh_n 5 -inner_mesh_n 6 -inner_mesh_x_n 4");
  Placement placement = Prepare();
  OK(LaminaMeshSetOptionsPrefix(placement.mesh, "inner_"));
  OK(LaminaMeshSetFromOptions(placement.mesh));
  NEAR(AxisTransition(&placement, 0, 4), 0.5, 0);
  NEAR(AxisTransition(&placement, 1, 6), 0.5, 0);
  FreePlacement(&placement);
}

static PetscErrorCode FoldedNodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                                  LaminaCoordinate nodes[])
{
  (void)data;
  for (PetscInt i = first; i < first + count; i++)
    nodes[i - first] = (LaminaCoordinate){i == plan->elements - 1 ? 0.5 : (PetscReal)i / plan->elements, 0};
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateFolded(LaminaMeshOps *ops)
{
  ops->nodes = FoldedNodes;
  return PETSC_SUCCESS;
}

TEST(a_mesh_that_cannot_be_built_is_refused_on_every_rank)
{
  static const struct {
    const char *options, *words;
    PetscInt degree;
  } cases[] = {{"-mesh_type folded", "nodes 62 and 63, near x = 0.96875, are out of order", 1},
               {"-mesh_type folded -domain 0,2", "the nodes run from 0 to 1, but the domain from 0 to 2", 1},
               {"-mesh_type graded -mesh_graded_mu 0.001 -mesh_layer_sides right", "too thin", 1},
               {"-mesh_type shishkin -convection 1 -mesh_layer_width 1e-320", "too thin", 1},
               {"-mesh_type shishkin -mesh_layer_width 1,2,3", "one width, or two", 1},
               {"-mesh_type shishkin -mesh_layer_width 0-eps", "negative", 1},
               {"-mesh_type shishkin -mesh_layer_width nu", "-mesh_layer_width", 1},
               {"-mesh_n 3e7", "GB of memory", 60},
               {"-mesh_x_n 8", "for rectangles", 1},
               {"-mesh_type file", "-mesh_file", 1},
               {"-mesh_file /no/such/file", "cannot read", 1}};

  OK(LaminaMeshRegister("folded", CreateFolded));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    SetOptions("%s", cases[i].options);
    Placement placement = Prepare();
    REFUSED(LaminaMeshSetUp(placement.mesh, placement.problem, cases[i].degree), cases[i].words);
    FreePlacement(&placement);
  }
}

/* A solution reads the nodes of its mesh until the next solve, whatever options are read in between. */
TEST(reading_the_ranks_again_keeps_the_nodes)
{
  PetscMPIInt size;

  OK(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  SetOptions("-mesh_n 9 -da_processors_x %d", size);
  Placement placement = Place(1);
  OK(LaminaMeshSetFromOptions(placement.mesh));
  CheckDM(&placement);
  SetOptions("-da_processors_x %d", size + 1);
  OK(LaminaMeshSetFromOptions(placement.mesh));
  CheckDM(&placement);
  REFUSED(LaminaMeshSetUp(placement.mesh, placement.problem, 1), "must multiply to");
  FreePlacement(&placement);
}

TEST(bad_settings_are_refused)
{
  LaminaCoordinate nodes[2];
  PetscBool automatic;

  SetOptions("-mesh_n 4");
  Placement placement = Place(1);
  LaminaMesh mesh = placement.mesh;
  REFUSED(LaminaMeshGetNodes(mesh, 4, 2, nodes), "nodes 0 to 4");
  REFUSED(LaminaMeshSetType(mesh, "shiskin"), "did you mean 'shishkin'");
  REFUSED(LaminaMeshSetElements(mesh, 0), "-mesh_n");
  REFUSED(LaminaMeshSetPerturb(mesh, 0.5), "-mesh_perturb");
  REFUSED(LaminaMeshSetLayerWidth(mesh, NAN, 0), "-mesh_layer_width");
  REFUSED(LaminaMeshGradedSetMu(mesh, 0.5), "belongs to the type 'graded'");
  OK(LaminaMeshSetElements(mesh, LAMINA_MAX_ELEMENTS));
  REFUSED(LaminaMeshSetUp(mesh, placement.problem, 40), sizeof(PetscInt) == 4 ? "can number" : "memory");
  OK(LaminaMeshSetType(mesh, "graded"));
  REFUSED(LaminaMeshGradedSetMu(mesh, 2), "-mesh_graded_mu");
  OK(LaminaMeshSetType(mesh, "auto"));
  OK(LaminaMeshSetPerturb(mesh, 0.1));
  REFUSED(LaminaMeshChooseType(mesh, PETSC_FALSE, &automatic), "cannot be perturbed");
  FreePlacement(&placement);
}

TEST_MAIN(cmocka_unit_test(the_dmda_holds_the_nodes_on_any_number_of_ranks),
          cmocka_unit_test(uniform_nodes_are_the_doubles_that_people_type),
          cmocka_unit_test(the_automatic_mesh_reuses_its_dmdas_and_shows_the_new_nodes),
          cmocka_unit_test(the_mesh_is_automatic_until_the_user_says_anything_about_it),
          cmocka_unit_test(a_perturbation_is_bounded_seeded_and_kept_by_subdivision),
          cmocka_unit_test(a_seed_fixes_the_nodes_on_any_number_of_ranks),
          cmocka_unit_test(an_axis_takes_from_its_parent_what_it_does_not_override),
          cmocka_unit_test(options_honour_a_prefix),
          cmocka_unit_test(a_mesh_that_cannot_be_built_is_refused_on_every_rank),
          cmocka_unit_test(reading_the_ranks_again_keeps_the_nodes),
          cmocka_unit_test(bad_settings_are_refused))
