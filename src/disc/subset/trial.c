/* The trial function of an element, and the sampling of the source along it. */
#include "disc/subset/subset.h"

enum { BATCH_POINTS = 256, BATCH_ELEMENTS = 64 };

/* The layer that holds this node, or the element that it begins */
static const SubsetLayer *LayerOf(const Subset *subset, PetscInt from_left, PetscInt from_right)
{
  if (from_left <= subset->layer[LAMINA_LEFT].elements) return &subset->layer[LAMINA_LEFT];
  if (from_right <= subset->layer[LAMINA_RIGHT].elements) return &subset->layer[LAMINA_RIGHT];
  return NULL;
}

const SubsetLayer *LaminaSubsetLogarithmicLayer(const Subset *subset, PetscInt node)
{
  if (!subset->logarithmic || node == 0 || node == subset->elements) return NULL;
  return LayerOf(subset, node, subset->elements - node);
}

SubsetPiece LaminaSubsetGetPiece(const Subset *subset, const LaminaElement *element,
                                 const PetscReal unknowns[2])
{
  SubsetPiece piece = {.element = element, .parameter = {unknowns[0], unknowns[1]}, .slope = {1, 1}};

  piece.layer = LayerOf(subset, element->index + 1, subset->elements - element->index);
  for (int i = 0; i < 2; i++) {
    const SubsetLayer *own = LaminaSubsetLogarithmicLayer(subset, element->index + i);

    if (piece.layer && own) {
      piece.parameter[i] = unknowns[i] / own->amplitude;
      piece.slope[i] = 1 / own->amplitude;
    } else if (piece.layer) {
      piece.parameter[i] = log((unknowns[i] + piece.layer->shift) / piece.layer->amplitude);
      piece.slope[i] = 1 / (unknowns[i] + piece.layer->shift);
      piece.bend[i] = -piece.slope[i] * piece.slope[i];
    } else if (own) {
      piece.slope[i] = exp(unknowns[i] / own->amplitude);
      piece.parameter[i] = own->amplitude * piece.slope[i] - own->shift;
      piece.bend[i] = piece.slope[i] / own->amplitude;
    }
  }
  return piece;
}

/* u, u + shift and du/dt at one point */
static inline void Trial(const SubsetPiece *piece, PetscReal t, PetscReal s, PetscReal *u, PetscReal *w,
                         PetscReal *u_dt)
{
  const PetscReal blend = piece->parameter[0] * s + piece->parameter[1] * t;
  const PetscReal growth = piece->parameter[1] - piece->parameter[0];

  *w = piece->layer ? piece->layer->amplitude * exp(blend) : blend;
  *u = piece->layer ? piece->layer->datum + piece->layer->amplitude * expm1(blend) : blend;
  *u_dt = piece->layer ? growth * *w : growth;
}

void LaminaSubsetEvaluatePiece(const SubsetPiece *piece, const LaminaRule *points, PetscReal u[],
                               PetscReal u_dt[])
{
  for (PetscInt q = 0; q < points->count; q++) {
    PetscReal w;

    Trial(piece, points->t[q], points->s[q], &u[q], &w, &u_dt[q]);
  }
}

/* Elements whose coefficients are evaluated in one call; the points of e start at offset[e]. */
typedef struct {
  PetscInt count, offset[BATCH_ELEMENTS + 1];
  SubsetPiece piece[BATCH_ELEMENTS];
  PetscReal t[BATCH_POINTS], s[BATCH_POINTS], weight[BATCH_POINTS], x[BATCH_POINTS], tail[BATCH_POINTS];
  PetscReal u[BATCH_POINTS], w[BATCH_POINTS], ux[BATCH_POINTS];
  PetscReal diffusion[BATCH_POINTS], reaction[BATCH_POINTS], source[BATCH_POINTS], source_u[BATCH_POINTS];
} Batch;

static PetscErrorCode AddToBatch(const SubsetMethod *method, SubsetPiece piece, Batch *batch)
{
  const PetscInt first = batch->offset[batch->count];
  LaminaRule rule = {0, batch->t + first, batch->s + first, batch->weight + first};

  PetscFunctionBeginHot;
  PetscCall(method->rule(&piece, &rule));
  for (PetscInt q = first; q < first + rule.count; q++) {
    const LaminaCoordinate position = LaminaElementPosition(piece.element, batch->t[q], batch->s[q]);

    batch->x[q] = position.x;
    batch->tail[q] = position.tail;
    Trial(&piece, batch->t[q], batch->s[q], &batch->u[q], &batch->w[q], &batch->ux[q]);
    batch->ux[q] /= piece.element->h;
  }
  batch->piece[batch->count++] = piece;
  batch->offset[batch->count] = first + rule.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinishBatch(const Subset *subset, const SubsetMethod *method, Batch *batch,
                                  PetscReal residuals[], PetscReal jacobians[])
{
  const LaminaPoints points = {.count = batch->offset[batch->count],
                               .x = batch->x,
                               .x_tail = batch->tail,
                               .u = batch->u,
                               .ux = batch->ux};
  const LaminaCoefficients wanted = {.diffusion = method->coefficients ? batch->diffusion : NULL,
                                     .reaction = method->coefficients ? batch->reaction : NULL,
                                     .source = batch->source,
                                     .source_u = jacobians ? batch->source_u : NULL};

  PetscFunctionBegin;
  PetscCall(LaminaProblemEvaluateCoefficients(subset->problem, &points, &wanted));
  for (size_t e = 0; e < (size_t)batch->count; e++) {
    const PetscInt q = batch->offset[e];
    const SubsetSamples samples = {{batch->offset[e + 1] - q, batch->t + q, batch->s + q, batch->weight + q},
                                   batch->u + q,
                                   batch->w + q,
                                   batch->diffusion + q,
                                   batch->reaction + q,
                                   batch->source + q,
                                   batch->source_u + q};

    method->equations(&batch->piece[e], &samples, residuals + 2 * e, jacobians ? jacobians + 4 * e : NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaSubsetAssemble(const Subset *subset, const SubsetMethod *method, PetscInt count,
                                    const LaminaElement elements[], const PetscReal unknowns[],
                                    PetscReal residuals[], PetscReal jacobians[])
{
  Batch batch;

  PetscFunctionBegin;
  for (size_t done = 0; done < (size_t)count; done += batch.count) {
    batch.count = batch.offset[0] = 0;
    for (size_t e = done; e < (size_t)count && batch.count < BATCH_ELEMENTS &&
                          batch.offset[batch.count] + SUBSET_MAX_RULE <= BATCH_POINTS;
         e++)
      PetscCall(AddToBatch(method, LaminaSubsetGetPiece(subset, &elements[e], unknowns + e), &batch));
    PetscCall(
        FinishBatch(subset, method, &batch, residuals + 2 * done, jacobians ? jacobians + 4 * done : NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
