/* The eigenvalues of a pencil that are nearest to zero.

   A small diffusion packs them tightly, as in 1 + eps k^2 pi^2, and a Krylov space about the shift 0
   then cannot tell them apart. So the shift walks. At each stop, with the known modes deflated, a
   rough solve gives the distance to the nearest unknown one. That clears an interval, whose end is
   the next stop. The walk ends when the cleared interval holds the wanted modes, which also shows
   that no copy of a multiple eigenvalue was missed. */
#include "analysis/pencil.h"

enum { LEAST_BASIS = 24, RESTARTS = 3, PATIENT_RESTARTS = 20, MOST_STOPS = 100, MOST_IDLE_STOPS = 3 };

#define ROUGH_TOLERANCE 5e-3
/* The share of a rough distance that is taken to be clear */
#define CLEAR 0.95
/* A Krylov space gives an eigenvalue that is so much further than its nearest with fewer digits. */
#define RANGE 1e4
/* An imaginary part below this share of the distance from the shift is rounding. */
#define COMPLEX 1e-6

typedef struct {
  const LaminaPencil *pencil;
  LaminaSpectrumRequest request;
  LaminaSpectrum *spectrum;
  EPS eps;
  PetscInt size;
  PetscReal tolerance; /* these three are positive if the user set them */
  PetscInt restarts, basis;
  PetscRandom random;
  Vec start, spread; /* the second gives each unknown the same weight in the first */
  PetscReal origin, shift;
  PetscReal cleared[2]; /* every eigenvalue between these is known */
  PetscReal radius;     /* and so is every one this close to the origin */
  PetscBool complex_seen;
  PetscBool steered; /* SLEPc's options chose another part of the spectrum */
} ShiftWalk;

PetscErrorCode LaminaSpectrumFree(LaminaSpectrum *spectrum)
{
  PetscFunctionBegin;
  for (PetscInt k = 0; k < spectrum->known; k++) PetscCall(VecDestroy(&spectrum->modes[k].vector));
  PetscCall(PetscFree(spectrum->modes));
  *spectrum = (LaminaSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Take SLEPc's eigenpair `index`. */
static PetscErrorCode Keep(ShiftWalk *walk, PetscInt index)
{
  LaminaSpectrum *const spectrum = walk->spectrum;
  LaminaMode mode;
  Vec parts[2];

  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)spectrum->known + 1, sizeof(mode), &spectrum->capacity, &spectrum->modes));
  PetscCall(MatCreateVecs(walk->pencil->a, &parts[0], &parts[1]));
  PetscCall(EPSGetEigenpair(walk->eps, index, &mode.real, &mode.imaginary, parts[0], parts[1]));
  mode.vector = parts[mode.imaginary < 0];
  PetscCall(VecDestroy(&parts[mode.imaginary >= 0]));
  if (fabs(mode.imaginary) > COMPLEX * fabs(mode.real - walk->shift)) walk->complex_seen = PETSC_TRUE;
  PetscInt place = spectrum->known++;
  for (; !walk->steered && place > 0 && LaminaModeSize(&spectrum->modes[place - 1]) > LaminaModeSize(&mode);
       place--)
    spectrum->modes[place] = spectrum->modes[place - 1];
  spectrum->modes[place] = mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Deflate(const ShiftWalk *walk)
{
  const LaminaSpectrum *spectrum = walk->spectrum;
  Vec *vectors;

  PetscFunctionBegin;
  if (!spectrum->known) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(spectrum->known, &vectors));
  for (PetscInt k = 0; k < spectrum->known; k++) vectors[k] = spectrum->modes[k].vector;
  PetscCall(EPSSetDeflationSpace(walk->eps, spectrum->known, vectors));
  PetscCall(PetscFree(vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt BasisSize(const ShiftWalk *walk, PetscInt wanted)
{
  return walk->basis > wanted + 1 ? walk->basis : PetscMax(2 * wanted, wanted + LEAST_BASIS);
}

static PetscErrorCode RunEPS(ShiftWalk *walk, PetscInt wanted, PetscReal tolerance, PetscInt restarts,
                             PetscInt *converged)
{
  PetscReal first = 0;

  PetscFunctionBegin;
  PetscCall(EPSSetDimensions(walk->eps, wanted, PetscMin(walk->size, BasisSize(walk, wanted)), PETSC_DECIDE));
  PetscCall(EPSSetTolerances(walk->eps, tolerance, walk->restarts > 0 ? walk->restarts : restarts));
  PetscCall(VecSetRandom(walk->start, walk->random));
  PetscCall(VecPointwiseMult(walk->start, walk->start, walk->spread));
  PetscCall(EPSSetInitialSpace(walk->eps, 1, &walk->start));
  PetscCall(Deflate(walk));
  PetscCall(EPSSolve(walk->eps));
  PetscCall(EPSGetConverged(walk->eps, converged));
  /* An inverse that gives zeros has made the infinite eigenvalue converge. */
  if (*converged) PetscCall(EPSGetEigenvalue(walk->eps, 0, &first, NULL));
  if (!isfinite(first)) *converged = 0;
  PetscCall(PetscInfo(
      walk->eps, "shift %.15g, tolerance %g: %" PetscInt_FMT " converged beside %" PetscInt_FMT " known\n",
      walk->shift, tolerance, *converged, walk->spectrum->known));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Distance(const ShiftWalk *walk, PetscInt index, PetscReal *distance)
{
  PetscReal real, imaginary;

  PetscFunctionBegin;
  PetscCall(EPSGetEigenvalue(walk->eps, index, &real, &imaginary));
  *distance = hypot(real - walk->shift, imaginary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No unknown eigenvalue is this close to the shift. */
static void Clear(ShiftWalk *walk, PetscReal distance)
{
  walk->cleared[0] = fmin(walk->cleared[0], walk->shift - distance);
  walk->cleared[1] = fmax(walk->cleared[1], walk->shift + distance);
  if (walk->shift == walk->origin) walk->radius = fmax(walk->radius, distance);
  if (walk->pencil->mirrored) walk->cleared[0] = -INFINITY;
}

/* The distance from the shift to the nearest unknown eigenvalue; 0 if it was not found */
static PetscErrorCode Probe(ShiftWalk *walk, PetscReal *distance)
{
  PetscInt converged;

  PetscFunctionBegin;
  *distance = 0;
  PetscCall(RunEPS(walk, 1, ROUGH_TOLERANCE, PATIENT_RESTARTS, &converged));
  if (converged) PetscCall(Distance(walk, 0, distance));
  Clear(walk, CLEAR * *distance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Missing(const ShiftWalk *walk)
{
  return PetscMax(walk->request.count - walk->spectrum->known, 1);
}

/* Keep what converges quickly. A residual r moves an eigenvalue by at most r times its distance. */
static PetscErrorCode Collect(ShiftWalk *walk, PetscReal nearest)
{
  const PetscReal needed = walk->request.accuracy * fmax(1, fabs(walk->shift) / (10 * nearest));
  const PetscReal tolerance = walk->tolerance > 0 ? walk->tolerance : fmin(needed, ROUGH_TOLERANCE);
  PetscInt converged;

  PetscFunctionBegin;
  PetscCall(
      RunEPS(walk, Missing(walk), tolerance, walk->complex_seen ? PATIENT_RESTARTS : RESTARTS, &converged));
  for (PetscInt k = 0; k < converged; k++) {
    PetscReal distance;

    PetscCall(Distance(walk, k, &distance));
    if (k == 0) nearest = distance;
    if (distance <= RANGE * nearest) PetscCall(Keep(walk, k));
  }
  /* Far from normal, a rough distance is much too short. */
  if (converged && !walk->pencil->symmetric) Clear(walk, nearest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Complex eigenvalues may lie anywhere in a disc, which only the origin clears. */
static PetscBool HasArrived(const ShiftWalk *walk)
{
  const LaminaSpectrum *spectrum = walk->spectrum;
  const PetscReal reach = walk->complex_seen ? walk->radius : fmin(-walk->cleared[0], walk->cleared[1]);

  return (PetscBool)(spectrum->known >= walk->request.count &&
                     reach >= (1 - walk->request.accuracy) *
                                  LaminaModeSize(&spectrum->modes[walk->request.count - 1]));
}

static PetscErrorCode MoveTo(ShiftWalk *walk, PetscReal shift)
{
  ST st;

  PetscFunctionBegin;
  walk->shift = shift;
  PetscCall(EPSSetTarget(walk->eps, shift));
  PetscCall(EPSGetST(walk->eps, &st));
  PetscCall(STSetShift(st, shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One solve, for a small pencil or for a method of the user's choice */
static PetscErrorCode SolveAtOnce(ShiftWalk *walk, PetscInt wanted)
{
  PetscInt converged;

  PetscFunctionBegin;
  PetscCall(LaminaSpectrumFree(walk->spectrum));
  PetscCall(RunEPS(walk, wanted, walk->tolerance > 0 ? walk->tolerance : walk->request.accuracy, PETSC_DECIDE,
                   &converged));
  for (PetscInt k = 0; k < converged; k++) PetscCall(Keep(walk, k));
  walk->spectrum->complete = (PetscBool)(converged >= wanted);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasRoom(const ShiftWalk *walk)
{
  return (PetscBool)(walk->spectrum->known + 2 * BasisSize(walk, Missing(walk)) < walk->size);
}

static PetscErrorCode Visit(ShiftWalk *walk, PetscBool *progress)
{
  const PetscInt known = walk->spectrum->known;
  PetscReal distance;

  PetscFunctionBegin;
  PetscCall(Probe(walk, &distance));
  if (distance > 0 && !HasArrived(walk)) PetscCall(Collect(walk, distance));
  *progress = (PetscBool)(walk->spectrum->known > known || (distance > 0 && !walk->complex_seen));
  if (walk->spectrum->known > known && !HasArrived(walk) && HasRoom(walk)) PetscCall(Probe(walk, &distance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WalkOutwards(ShiftWalk *walk)
{
  PetscFunctionBegin;
  walk->cleared[0] = walk->cleared[1] = walk->origin;
  for (PetscInt stop = 0, idle = 0; stop < MOST_STOPS && idle < MOST_IDLE_STOPS && !HasArrived(walk);
       stop++) {
    PetscBool progress;

    if (!HasRoom(walk)) {
      PetscCall(MoveTo(walk, walk->origin));
      PetscFunctionReturn(SolveAtOnce(walk, walk->size));
    }
    PetscCall(MoveTo(walk, walk->complex_seen ? walk->origin
                                              : walk->cleared[walk->cleared[1] <= -walk->cleared[0]]));
    PetscCall(Visit(walk, &progress));
    if (!progress) idle++;
  }
  walk->spectrum->complete = HasArrived(walk);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The origin is not quite 0, where the matrix may be singular. */
static PetscErrorCode MeasureDiagonals(ShiftWalk *walk)
{
  PetscReal stiffness, mass;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(walk->pencil->a, &walk->start, &walk->spread));
  PetscCall(MatGetRowMaxAbs(walk->pencil->a, walk->start, NULL));
  PetscCall(MatGetRowMaxAbs(walk->pencil->b, walk->spread, NULL));
  PetscCall(VecNorm(walk->start, NORM_1, &stiffness));
  PetscCall(VecNorm(walk->spread, NORM_1, &mass));
  walk->origin = -64 * PETSC_MACHINE_EPSILON * stiffness / mass;
  PetscCall(VecSqrtAbs(walk->spread));
  PetscCall(VecReciprocal(walk->spread));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *walks unless the user chose a method that cannot, or another part of the spectrum. */
static PetscErrorCode ReadChoices(ShiftWalk *walk, PetscBool *walks)
{
  PetscBool inverts, deflates, cayley;
  PetscReal target;
  EPSWhich which;
  ST st;

  PetscFunctionBegin;
  PetscCall(EPSGetTolerances(walk->eps, &walk->tolerance, &walk->restarts));
  PetscCall(EPSGetDimensions(walk->eps, NULL, &walk->basis, NULL));
  PetscCall(EPSGetWhichEigenpairs(walk->eps, &which));
  PetscCall(EPSGetTarget(walk->eps, &target));
  PetscCall(EPSGetST(walk->eps, &st));
  walk->steered = (PetscBool)(walk->request.steerable && (which != EPS_TARGET_MAGNITUDE || target != 0));
  if (!walk->steered) PetscCall(EPSSetWhichEigenpairs(walk->eps, EPS_TARGET_MAGNITUDE));
  else if (which != EPS_TARGET_MAGNITUDE && which != EPS_TARGET_REAL) {
    PetscCheck(!walk->request.unbounded, PetscObjectComm((PetscObject)st), PETSC_ERR_SUP,
               "-eigs: with the automatic mesh only -eps_target can select other eigenvalues; for "
               "-eps_largest_magnitude and its like give -mesh_n");
    PetscCall(STSetType(st, STSHIFT));
  }
  /* About the shift 0, Cayley's transform is the identity. */
  PetscCall(PetscObjectTypeCompare((PetscObject)st, STCAYLEY, &cayley));
  PetscCheck(!cayley || walk->steered, PetscObjectComm((PetscObject)st), PETSC_ERR_SUP,
             "-st_type cayley needs -eigs with an -eps_target other than 0");
  PetscCall(PetscObjectTypeCompare((PetscObject)st, STSINVERT, &inverts));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)walk->eps, &deflates, EPSKRYLOVSCHUR, EPSARNOLDI, ""));
  *walks = (PetscBool)(inverts && deflates && !walk->steered);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(LaminaSolver solver, ShiftWalk *walk)
{
  PetscBool walks = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(MatGetSize(walk->pencil->a, &walk->size, NULL));
  walk->request.count = PetscMin(walk->request.count, walk->size);
  PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)solver), &walk->random));
  PetscCall(PetscRandomSetType(walk->random, PETSCRANDER48));
  PetscCall(PetscRandomSetInterval(walk->random, -1, 1));
  PetscCall(MeasureDiagonals(walk));
  PetscCall(LaminaPencilCreateEPS(solver, walk->pencil, STSINVERT, &walk->eps));
  PetscCall(ReadChoices(walk, &walks));
  if (walks) PetscCall(WalkOutwards(walk));
  else {
    if (!walk->steered) PetscCall(MoveTo(walk, walk->origin));
    PetscCall(SolveAtOnce(walk, walk->request.count));
  }
  walk->spectrum->count = PetscMin(walk->request.count, walk->spectrum->known);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaPencilSolve(LaminaSolver solver, const LaminaPencil *pencil,
                                 LaminaSpectrumRequest request, LaminaSpectrum *spectrum)
{
  ShiftWalk walk = {.pencil = pencil, .request = request, .spectrum = spectrum};

  PetscFunctionBegin;
  PetscCall(LaminaSpectrumFree(spectrum));
  const PetscErrorCode code = Solve(solver, &walk);
  PetscCall(EPSDestroy(&walk.eps));
  PetscCall(PetscRandomDestroy(&walk.random));
  PetscCall(VecDestroy(&walk.start));
  PetscCall(VecDestroy(&walk.spread));
  PetscFunctionReturn(code);
}
