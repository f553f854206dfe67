/* The nodes of each mesh type against its formula. */
#include "placement.h"

#define CLOSE(value, expected) NEAR((value) / (expected), 1, 1e-13)

static const char *const TYPES[] = {"uniform",
                                    "shishkin",
                                    "bakhvalov",
                                    "graded",
                                    "graded_shishkin",
                                    "three_element",
                                    "geometric",
                                    "geometric -mesh_geometric_union II",
                                    "geometric -mesh_geometric_union III"};

TEST(shishkin_has_its_transition_at_sigma_eps_ln_n_over_beta)
{
  SetOptions("-eps 1e-12 -convection 2+x -mesh_type shishkin -mesh_n 32");
  Placement placement = Place(1);
  for (PetscInt k = 1; k <= 16; k++)
    CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, k), 1e-12 * log(32) * k / 16);
  CLOSE(ElementLength(&placement, 3), (1 - 1e-12 * log(32)) / 16);
  PlaceAgain(&placement, 3);
  CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, 16), 2e-12 * log(32));
  OK(LaminaMeshSetLayerSides(placement.mesh, LAMINA_SIDES_BOTH));
  OK(LaminaMeshSetLayerWidth(placement.mesh, 1e-3, 0));
  PlaceAgain(&placement, 1);
  CLOSE(DistanceFromEnd(&placement, LAMINA_LEFT, 8), 2e-3 * log(32));
  CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, 8), 1e-12 * log(32));
  FreePlacement(&placement);

  SetOptions("-domain 2,5 -eps 1e-10 -reaction 4 -mesh_type shishkin -mesh_shishkin_sigma 2.5");
  placement = Place(1);
  for (LaminaSide end = LAMINA_LEFT; end <= LAMINA_RIGHT; end++)
    CLOSE(DistanceFromEnd(&placement, end, 16), 2.5 * 0.5e-5 * log(64));
  FreePlacement(&placement);
}

TEST(layer_meshes_are_uniform_where_the_layers_are_wide_or_absent)
{
  const char *const problems[] = {"-convection 1", "-reaction 1", "-source 1"};

  for (size_t i = 0; i < 2 * PETSC_STATIC_ARRAY_LENGTH(problems); i++) {
    SetOptions("%s -mesh_type %s -mesh_n 13", problems[i / 2], i % 2 ? "shishkin" : "bakhvalov");
    Placement placement = Place(1);
    for (PetscInt e = 0; e < 13; e++) CLOSE(ElementLength(&placement, e), 1.0 / 13);
    FreePlacement(&placement);
  }
}

TEST(bakhvalov_is_logarithmic_and_then_follows_the_tangent)
{
  const PetscReal widths[] = {0.2, 1e-2, 1e-12};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(widths); i++) {
    const PetscReal scale = 2 * widths[i];

    SetOptions("-eps %g -convection -1 -mesh_type bakhvalov -mesh_n 40", widths[i]);
    Placement placement = Place(1);
    const PetscReal slope = 40 * ElementLength(&placement, 39), touch = 0.5 - scale / slope;
    NEAR(-scale * log(2 * scale / slope) + slope * (1 - touch), 1, 1e-13);
    for (PetscInt k = 1; k < 40 * touch; k++) CLOSE(placement.nodes[k].x, -scale * log1p(-k / 20.0));
    for (PetscInt e = (PetscInt)(40 * touch) + 1; e < 40; e++)
      CLOSE(ElementLength(&placement, e), slope / 40);
    FreePlacement(&placement);
  }
}

TEST(graded_meshes_follow_grossmann_ludwig_and_roos)
{
  const PetscReal decay = 1e-4 * log(90) / 3, tau0 = pow(1.5 * decay, 4.0 / 3);

  SetOptions("-problem grossmann-1 -mesh_type graded -mesh_n 48");
  Placement placement = Place(1);
  for (PetscInt k = 1; k <= 48; k++) CLOSE(placement.nodes[k].x, pow(k / 48.0, 5));
  FreePlacement(&placement);

  SetOptions("-diffusion 1e-8*sqrt(x) -reaction 9+x^2 -mesh_type graded_shishkin -mesh_n 90");
  placement = Place(1);
  for (PetscInt k = 1; k <= 30; k++) {
    CLOSE(DistanceFromEnd(&placement, LAMINA_LEFT, k), tau0 * pow(k / 30.0, 5));
    CLOSE(ElementLength(&placement, 29 + k), (1 - tau0 - 2 * decay) / 30);
    CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, k), 2 * decay * k / 30);
  }
  OK(LaminaMeshGradedShishkinSetMu(placement.mesh, 0.5));
  OK(LaminaMeshGradedShishkinSetC0(placement.mesh, 1));
  OK(LaminaMeshGradedShishkinSetSigma(placement.mesh, 3));
  OK(LaminaMeshGradedShishkinSetExponent(placement.mesh, 0));
  PlaceAgain(&placement, 1);
  CLOSE(placement.nodes[15].x, 3e-4 * pow(0.5, 0.25) * log(90) / 4);
  FreePlacement(&placement);
}

static void CheckDistances(const Placement *placement, PetscInt count, const PetscReal left[],
                           PetscReal right)
{
  assert_int_equal(placement->n, count + (right > 0) + 1);
  for (PetscInt k = 0; k < count; k++) CLOSE(DistanceFromEnd(placement, LAMINA_LEFT, k + 1), left[k]);
  if (right > 0) CLOSE(DistanceFromEnd(placement, LAMINA_RIGHT, 1), right);
}

TEST(three_element_has_one_element_in_each_thin_layer)
{
  SetOptions("-domain -1,1 -eps 1e-4 -reaction 4 -mesh_type three_element");
  Placement placement = Place(6);
  CheckDistances(&placement, 1, (PetscReal[]){0.71 * 6 * 0.005}, 0.71 * 6 * 0.005);
  OK(LaminaMeshThreeElementSetKappa(placement.mesh, 17));
  PlaceAgain(&placement, 6);
  CheckDistances(&placement, 0, NULL, 0);
  FreePlacement(&placement);

  SetOptions("-eps 1e-12 -convection 1+x -mesh_type three_element");
  placement = Place(10);
  CheckDistances(&placement, 0, NULL, 7.1 * 0.5e-12);
  FreePlacement(&placement);
}

TEST(the_unions_sort_and_merge_their_nodes)
{
  const PetscReal s = 0.15, w = 0.71 * 8 * 1e-3;

  SetOptions("-problem melenk-3 -eps 1e-3 -mesh_type geometric -mesh_geometric_union II");
  Placement placement = Place(8);
  CheckDistances(&placement, 4, (PetscReal[]){s * s * s, w, s * s, s}, w);
  OK(LaminaMeshGeometricSetKappa(placement.mesh, s * s / 8e-3));
  PlaceAgain(&placement, 8);
  CheckDistances(&placement, 3, (PetscReal[]){s * s * s, s * s, s}, s * s);
  OK(LaminaMeshGeometricSetUnion(placement.mesh, LAMINA_UNION_III));
  OK(LaminaMeshGeometricSetLayers(placement.mesh, 2));
  OK(LaminaMeshGeometricSetSigma(placement.mesh, 1e-6));
  PlaceAgain(&placement, 8);
  CheckDistances(&placement, 2, (PetscReal[]){1e-12, 1e-6}, s * s);
  FreePlacement(&placement);

  SetOptions("-problem melenk-4 -eps 1e-8 -mesh_type geometric -mesh_geometric_union II");
  placement = Place(24);
  assert_int_equal(placement.n, 24 + 3);
  CLOSE(DistanceFromEnd(&placement, LAMINA_LEFT, 1), pow(s, 24));
  FreePlacement(&placement);
}

TEST(geometric_alone_reaches_into_the_layer)
{
  SetOptions("-eps 1e-8 -convection 1 -mesh_type geometric");
  Placement placement = Place(4);
  assert_int_equal(placement.n, 11);
  for (PetscInt k = 1; k <= 10; k++)
    CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, k), pow(0.15, 11 - k) / 2);
  OK(LaminaMeshSetElements(placement.mesh, 200));
  PlaceAgain(&placement, 4);
  CLOSE(DistanceFromEnd(&placement, LAMINA_RIGHT, 1), pow(0.15, 10) / 2);
  OK(LaminaMeshGeometricSetSides(placement.mesh, LAMINA_SIDES_LEFT));
  OK(LaminaMeshGeometricSetSigma(placement.mesh, 0.5));
  PlaceAgain(&placement, 4);
  CLOSE(placement.nodes[1].x, 0x1p-199);
  FreePlacement(&placement);
}

static void CheckMirrorImages(const char *const pair[2], const char type[], int n)
{
  SetOptions("-domain -1,2 %s -mesh_type %s -mesh_n %d", pair[0], type, n);
  Placement placement = Place(3);
  SetOptions("-domain -1,2 %s -mesh_type %s -mesh_n %d", pair[1], type, n);
  Placement image = Place(3);
  assert_int_equal(placement.n, image.n);
  if (!strstr(type, "union") && !strstr(type, "three")) assert_int_equal(placement.n, n);
  for (PetscInt e = 0; e < image.n; e++)
    NEAR(ElementLength(&placement, e) / ElementLength(&image, image.n - 1 - e), 1, 1e-12);
  FreePlacement(&placement), FreePlacement(&image);
}

TEST(mirror_image_problems_give_mirror_image_meshes_of_any_size)
{
  static const char *const pairs[][2] = {
      {"-eps 1e-12 -convection 1+xl", "-eps 1e-12 -convection -1-xr"},
      {"-eps 1e-20 -reaction 1+xl^2", "-eps 1e-20 -reaction 1+xr^2"},
      {"-eps 1e-12 -convection 1e-4 -reaction 1", "-eps 1e-12 -convection -1e-4 -reaction 1"},
      {"-diffusion 1e-24*xl^0.7 -reaction 2", "-diffusion 1e-24*xr^0.7 -reaction 2"},
      {"-eps 1e-6 -reaction 1 -source xl^-0.3", "-eps 1e-6 -reaction 1 -source xr^-0.3"}};
  const int counts[] = {1, 2, 3, 5, 6, 31, 64};

  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(pairs); p++)
    for (size_t t = 0; t < PETSC_STATIC_ARRAY_LENGTH(TYPES); t++)
      for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(counts); i++)
        CheckMirrorImages(pairs[p], TYPES[t], counts[i]);
}

TEST_MAIN(cmocka_unit_test(shishkin_has_its_transition_at_sigma_eps_ln_n_over_beta),
          cmocka_unit_test(layer_meshes_are_uniform_where_the_layers_are_wide_or_absent),
          cmocka_unit_test(bakhvalov_is_logarithmic_and_then_follows_the_tangent),
          cmocka_unit_test(graded_meshes_follow_grossmann_ludwig_and_roos),
          cmocka_unit_test(three_element_has_one_element_in_each_thin_layer),
          cmocka_unit_test(the_unions_sort_and_merge_their_nodes),
          cmocka_unit_test(geometric_alone_reaches_into_the_layer),
          cmocka_unit_test(mirror_image_problems_give_mirror_image_meshes_of_any_size))
