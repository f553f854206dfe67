/* Continuous piecewise polynomials: Galerkin's method, and the same with streamline diffusion. */
#include "base/quadrature.h"
#include "disc/types.h"

typedef struct {
  PetscInt degree;
} Polynomial;

void LaminaPolynomialShapes(PetscInt degree, const LaminaRule *points, const LaminaShapes *shapes)
{
  const PetscInt n = degree + 1;

  for (PetscInt q = 0, entry = 0; q < points->count; q++, entry += n)
    LaminaHierarchicalBasis(degree, points->t[q], points->s[q], shapes->trial + entry,
                            shapes->trial_dt + entry, shapes->trial_dtt ? shapes->trial_dtt + entry : NULL);
  for (PetscInt entry = 0; entry < points->count * n; entry++) {
    shapes->test[entry] = shapes->trial[entry];
    shapes->test_dt[entry] = shapes->trial_dt[entry];
  }
}

PetscReal LaminaLangevin(PetscReal x)
{
  const PetscReal size = PetscAbsReal(x);
  PetscReal numerator = 19, denominator = 1;

  if (size > 20) return copysign(1 - 1 / size, x);
  if (size > 1) return copysign(1 - 1 / size + 2 / (exp(2 * size) - 1), x);
  /* Lambert's fraction x/(3 + x^2/(5 + x^2/(7 + ...))), from the inside */
  for (PetscInt odd = 17; odd >= 3; odd -= 2) {
    const PetscReal next = odd * numerator + x * x * denominator;

    denominator = numerator;
    numerator = next;
  }
  return x * denominator / numerator;
}

static PetscInt DefaultDegree(const void *data, PetscInt suggested)
{
  (void)data;
  return suggested;
}

static PetscErrorCode SetUp(LaminaDisc disc, void *data, LaminaDiscPlan *plan)
{
  Polynomial *const polynomial = data;

  (void)disc;
  polynomial->degree = plan->degree;
  plan->fixed_shapes = PETSC_TRUE;
  return PETSC_SUCCESS;
}

static PetscErrorCode Shapes(void *data, const LaminaElement *element, const LaminaRule *points,
                             const LaminaShapes *shapes)
{
  const Polynomial *const polynomial = data;

  (void)element;
  LaminaPolynomialShapes(polynomial->degree, points, shapes);
  return PETSC_SUCCESS;
}

/* tau = xi h/(2 p |b|), with xi a function of the Peclet number |b| h/(2 a p^2). For p = 1 it is
   the one that makes the nodal values exact; for higher p it vanishes on resolved elements. The
   bound 1/(2|c|) keeps the added reaction term from destroying coercivity. */
static PetscReal Streamline(void *data, PetscReal h, PetscReal diffusion, PetscReal speed, PetscReal reaction)
{
  const PetscReal p = ((const Polynomial *)data)->degree;
  const PetscReal transport = PetscAbsReal(speed) * h, damping = 2 * diffusion * p * p;

  if (!(transport > (p > 1 ? damping : 0))) return 0;
  const PetscReal xi = damping <= 0 ? 1
                       : p > 1      ? 1 - damping / transport
                                    : LaminaLangevin(transport / damping);
  const PetscReal tau = xi * h / (2 * p * PetscAbsReal(speed)), rate = 2 * PetscAbsReal(reaction);
  return tau * rate > 1 ? 1 / rate : tau;
}

PetscErrorCode LaminaDiscCreate_Galerkin(LaminaDiscOps *ops)
{
  Polynomial *polynomial;

  PetscFunctionBegin;
  PetscCall(PetscNew(&polynomial));
  ops->data = polynomial;
  ops->setup = SetUp;
  ops->shapes = Shapes;
  ops->default_degree = DefaultDegree;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscCreate_SUPG(LaminaDiscOps *ops)
{
  ops->streamline = Streamline;
  return LaminaDiscCreate_Galerkin(ops);
}
