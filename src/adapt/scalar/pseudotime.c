/* Steps in pseudo-time, which lead to a stable solution from where Newton's method finds none. */
#include "adapt/scalar/correction.h"

/* Changes of u in one step, as shares of max|u|: the one aimed at, and the largest that follows the flow */
static const PetscReal AIMED_CHANGE = 0.1, MOST_CHANGE = 0.3;
/* The bounds on the factor from one inertia, 1/dt, to the next keep the steps from swinging. */
static const PetscReal LEAST_FACTOR = 0.7, MOST_FACTOR = 1.5;
#define MOST_NEXT_STEP 1.5 /* beside this one: with a longer next step, the linearisation does not hold */
#define STEADY 1e-2 /* an inertia below this share of the slowest rate makes the step nearly Newton's */
#define COARSENING (1e-3 * LAMINA_ROUGH_THRESHOLD) /* far below what is cut, as the front moves on */

enum { MOST_TIME_STEPS = 2000, STEPS_PER_COARSENING = 8 };

/* The rates of the slowest transport through the domain, and of the fastest growth */
static void MeasureRates(const LaminaSearch *search, PetscReal *transport, PetscReal *growth)
{
  const PetscReal length = search->length;

  *transport = *growth = 0;
  for (PetscInt e = 0; e < search->mesh.count; e++) {
    const LaminaElementSizes *sizes = &search->mesh.sizes[e];

    *transport += (sizes->diffusion / length + sizes->speed) / length *
                  (LaminaWorkMeshLength(&search->mesh, e) / length);
    *growth = PetscMax(*growth, sizes->production);
  }
}

/* A step in time is good if it is short, and the next one would not be much longer. With a negative
   eigenvalue it would run against time; an inertia of twice the fastest growth rules that out. */
static PetscErrorCode TestTimeStep(const LaminaNewton *newton, PetscReal growth, PetscBool *good)
{
  LaminaSearch *const search = newton->search;
  LaminaWorkMesh *const mesh = &search->mesh;

  PetscFunctionBegin;
  *good = (PetscBool)((newton->size <= MOST_CHANGE || LaminaWorkMeshMaxNorm(mesh, mesh->u) == 0) &&
                      (search->integrator.inertia > 2 * growth || LaminaWorkMeshIsStable(mesh)));
  if (!*good) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaSearchSolveTrial(search));
  *good = (PetscBool)(LaminaWorkMeshMaxNorm(mesh, mesh->trial_step) <=
                      MOST_NEXT_STEP * LaminaWorkMeshMaxNorm(mesh, mesh->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linearly implicit Euler steps of u_t + (the equation) = 0 */
PetscErrorCode LaminaSearchPseudoTime(LaminaSearch *search)
{
  LaminaNewton newton = LaminaNewtonBegin(search, LAMINA_NEWTON_CLOSE);
  PetscReal *const inertia = &search->integrator.inertia, transport, growth;
  PetscBool changed, good;

  PetscFunctionBegin;
  PetscCall(LaminaNewtonComputeStep(&newton));
  MeasureRates(search, &transport, &growth);
  newton = LaminaNewtonBegin(search, LAMINA_NEWTON_CLOSE);
  *inertia = 2 * growth + transport;
  for (PetscInt tries = 0; tries < MOST_TIME_STEPS && !newton.done; tries++) {
    PetscCall(LaminaNewtonComputeStep(&newton));
    if (newton.done) break;
    MeasureRates(search, &transport, &growth);
    PetscCall(TestTimeStep(&newton, growth, &good));
    PetscCall(PetscInfo(search->problem,
                        "%" PetscInt_FMT " elements: a step of %.1e in pseudo-time changes u by %.1e\n",
                        search->mesh.count, 1 / *inertia, newton.size));
    if (!good) {
      *inertia *= 2;
      continue;
    }
    LaminaSearchAcceptTrial(search);
    if (newton.size < LAMINA_STAGE_STEP && *inertia < STEADY * transport) break;
    *inertia *= PetscClipInterval(newton.size / AIMED_CHANGE, LEAST_FACTOR, MOST_FACTOR);
    PetscCall(LaminaNewtonResolveStep(&newton, PETSC_FALSE, &changed));
    if (++newton.steps % STEPS_PER_COARSENING == 0) PetscCall(LaminaSearchCoarsen(search, COARSENING));
  }
  *inertia = 0;
  if (!newton.done) PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED));
  PetscFunctionReturn(PETSC_SUCCESS);
}
