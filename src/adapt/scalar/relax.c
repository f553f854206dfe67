/* Steps in pseudo-time, which lead to a stable solution from where Newton's method finds none. */
#include "adapt/scalar/correction.h"

enum { MOST_RELAXING_STEPS = 2000 };

/* The rates of the slowest transport through the domain, and of the fastest growth */
static void MeasureRates(const LaminaSearch *search, PetscReal *transport, PetscReal *growth)
{
  const PetscReal length = search->length;

  *transport = *growth = 0;
  for (PetscInt e = 0; e < search->cells.count; e++) {
    const LaminaElementSizes *sizes = &search->cells.sizes[e];

    *transport +=
        (sizes->diffusion / length + sizes->speed) / length * (LaminaCellsLength(&search->cells, e) / length);
    *growth = PetscMax(*growth, sizes->production);
  }
}

/* A step in time is good if it is short, and the next one would not be much longer. With a negative
   eigenvalue it would run against time. */
static PetscErrorCode JudgeTimeStep(const LaminaNewton *newton, PetscReal growth, PetscBool *good)
{
  LaminaSearch *const search = newton->search;
  LaminaCells *const cells = &search->cells;

  PetscFunctionBegin;
  *good = (PetscBool)((newton->size <= 0.3 || LaminaCellsMaxNorm(cells, cells->u) == 0) &&
                      (search->integrator.inertia > 2 * growth || LaminaCellsAreStable(cells)));
  if (!*good) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaCellsSolveTrial(cells, &search->integrator, &search->chain));
  *good = (PetscBool)(LaminaCellsMaxNorm(cells, cells->trial_step) <=
                      1.5 * LaminaCellsMaxNorm(cells, cells->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linearly implicit Euler steps of u_t + (the equation) = 0 */
static PetscErrorCode MarchInTime(LaminaNewton *newton)
{
  LaminaSearch *const search = newton->search;
  PetscReal *const inertia = &search->integrator.inertia, transport, growth;
  PetscBool changed, good;

  PetscFunctionBegin;
  PetscCall(LaminaNewtonComputeStep(newton));
  MeasureRates(search, &transport, &growth);
  *newton = LaminaNewtonBegin(search, LAMINA_NEWTON_CLOSE);
  *inertia = 2 * growth + transport;
  for (PetscInt tries = 0; tries < MOST_RELAXING_STEPS && !newton->done; tries++) {
    PetscCall(LaminaNewtonComputeStep(newton));
    if (newton->done) break;
    MeasureRates(search, &transport, &growth);
    PetscCall(JudgeTimeStep(newton, growth, &good));
    PetscCall(PetscInfo(search->problem,
                        "%" PetscInt_FMT " elements: a step of %.1e in pseudo-time changes u by %.1e\n",
                        search->cells.count, 1 / *inertia, newton->size));
    if (!good) {
      *inertia *= 2;
      continue;
    }
    LaminaSearchAcceptTrial(search);
    if (newton->size < LAMINA_STAGE_STEP && *inertia < 1e-2 * transport) break;
    *inertia *= PetscClipInterval(newton->size / 0.1, 0.7, 1.5);
    PetscCall(LaminaNewtonResolveStep(newton, PETSC_FALSE, &changed));
    if (++newton->steps % 8 == 0) PetscCall(LaminaSearchCoarsen(search, 1e-3 * LAMINA_ROUGH_THRESHOLD));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSearchRelax(LaminaSearch *search)
{
  LaminaNewton newton = LaminaNewtonBegin(search, LAMINA_NEWTON_CLOSE);

  PetscFunctionBegin;
  const PetscErrorCode code = MarchInTime(&newton);
  search->integrator.inertia = 0;
  PetscCall(code);
  if (!newton.done) PetscCall(LaminaSearchNewton(search, LAMINA_NEWTON_DAMPED));
  PetscFunctionReturn(PETSC_SUCCESS);
}
