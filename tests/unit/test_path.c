/* The path follower, on the curve u^2 = parameter - fold, which a few steps of Newton's method follow. */
#include "harness.h"
#include "solver/path.h"

enum { MOST_ATTEMPTS = 200 };

typedef struct {
  PetscReal fold;
  PetscInt most_steps, easy_steps, most_attempts;
  PetscReal u, kept;
  PetscInt attempts, rejections, restorations;
  PetscReal tried[MOST_ATTEMPTS];
} Curve;

static PetscErrorCode Attempt(void *ctx, PetscReal parameter, LaminaPathResult *result)
{
  Curve *const curve = ctx;

  *result = LAMINA_PATH_STOP;
  if (curve->attempts == curve->most_attempts) return PETSC_SUCCESS;
  NEAR(curve->u, curve->kept, 0);
  curve->tried[curve->attempts++] = parameter;
  for (PetscInt step = 1; step <= curve->most_steps; step++) {
    const PetscReal correction = (parameter - curve->fold - curve->u * curve->u) / (2 * curve->u);

    curve->u += correction;
    *result = step <= curve->easy_steps ? LAMINA_PATH_EASY : LAMINA_PATH_ACCEPTED;
    if (fabs(correction) < 1e-8 * curve->u) return PETSC_SUCCESS;
  }
  *result = LAMINA_PATH_REJECTED;
  curve->rejections++;
  return PETSC_SUCCESS;
}

static PetscErrorCode Keep(void *ctx)
{
  Curve *const curve = ctx;

  curve->kept = curve->u;
  return PETSC_SUCCESS;
}

static PetscErrorCode Restore(void *ctx)
{
  Curve *const curve = ctx;

  curve->u = curve->kept;
  curve->restorations++;
  return PETSC_SUCCESS;
}

/* Wherever the follower ends, the client must hold the solution there. */
static PetscReal Follow(Curve *curve, PetscReal start)
{
  const LaminaPathClient client = {
      Attempt, Keep, Restore, .first_factor = 2, .least_factor = 1.001, .largest_factor = 16, .growth = 2};
  PetscReal reached = start;

  curve->u = sqrt(start - curve->fold);
  OK(LaminaPathFollow(&client, curve, &reached));
  AGREES(curve->u, sqrt(reached - curve->fold), 1e-14);
  assert_int_equal(curve->restorations, curve->rejections);
  return reached;
}

TEST(easy_steps_double_up_to_the_largest_and_the_last_lands_on_1)
{
  const PetscReal expected[] = {2048, 512, 32, 2, 1};
  Curve curve = {.most_steps = 20, .easy_steps = 20, .most_attempts = MOST_ATTEMPTS};

  NEAR(Follow(&curve, 4096), 1, 0);
  assert_int_equal(curve.attempts, 5);
  for (int k = 0; k < 5; k++) NEAR(curve.tried[k], expected[k], 0);
}

TEST(other_accepted_steps_keep_their_length)
{
  Curve curve = {.most_steps = 20, .most_attempts = MOST_ATTEMPTS};

  NEAR(Follow(&curve, 4096), 1, 0);
  assert_int_equal(curve.attempts, 12);
}

TEST(a_rejected_step_is_halved_from_the_length_that_was_tried)
{
  Curve curve = {.most_steps = 3, .most_attempts = MOST_ATTEMPTS};

  NEAR(Follow(&curve, 1.44), 1, 0);
  NEAR(curve.tried[0], 1, 0);
  AGREES(curve.tried[1], 1.2, 1e-15);
}

/* From within a factor 1.001^2 of the fold, the shortest step may pass it. */
TEST(the_path_ends_just_before_a_fold)
{
  Curve curve = {.fold = 7, .most_steps = 20, .easy_steps = 20, .most_attempts = MOST_ATTEMPTS};
  const PetscReal reached = Follow(&curve, 4096);

  AT_MOST(7, reached);
  AT_MOST(reached, 7 * 1.001 * 1.001);
  AT_MOST(curve.attempts, 50);
}

TEST(a_client_can_stop)
{
  Curve curve = {.most_steps = 20, .most_attempts = 3};

  NEAR(Follow(&curve, 4096), 512, 0);
}

TEST_MAIN(cmocka_unit_test(easy_steps_double_up_to_the_largest_and_the_last_lands_on_1),
          cmocka_unit_test(other_accepted_steps_keep_their_length),
          cmocka_unit_test(a_rejected_step_is_halved_from_the_length_that_was_tried),
          cmocka_unit_test(the_path_ends_just_before_a_fold), cmocka_unit_test(a_client_can_stop))
