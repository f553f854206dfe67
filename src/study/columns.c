/* Each result's key, place in a row, and names. A new result is a line of the table. A new group of them
   also needs its storage in record.c, and its format, counts and address here. */
#include "base/print.h"
#include "study/study.h"

#define SOLVE(key) LAMINA_RESULTS_SOLVE, #key, offsetof(LaminaRow, key)
#define NORM(key) LAMINA_RESULTS_ERRORS, #key, offsetof(LaminaRow, errors.key), LAMINA_TRAIT_ERROR
#define SAMPLE(key) LAMINA_RESULTS_SAMPLES, #key, offsetof(LaminaSample, key)
#define EIGENVALUE(key, array) LAMINA_RESULTS_EIGENVALUES, key, offsetof(LaminaRow, array)
#define STABILITY(key) LAMINA_RESULTS_STABILITY, #key, offsetof(LaminaStability, key)
#define SIZE (LAMINA_TRAIT_COUNT | LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_PRECISE)

/* The keys, and their order, are those of released journals. */
const LaminaResultColumn LaminaResultColumns[] = {
    {SOLVE(elements), SIZE, NULL, NULL},
    {SOLVE(unknowns), SIZE, "unknowns", NULL},
    {SOLVE(iterations), SIZE | LAMINA_TRAIT_DETAIL, NULL, NULL},
    {SOLVE(seconds), LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_DETAIL, NULL, NULL},
    {SOLVE(error_estimate), LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_ERROR, "error estimate",
     "error estimate  %.1e\n"},
    {NORM(max), "maximum", "max %.3e"},
    {NORM(nodal), "nodal", ", nodal %.3e"},
    {NORM(l2), "\\it{L}^{2}", ", l2 %.3e"},
    {NORM(h1), "\\it{H}^{1}", ", h1 %.3e"},
    {NORM(energy), "energy", ", energy %.3e"},
    {LAMINA_RESULTS_ERRORS, "reference_error", offsetof(LaminaRow, reference_error),
     LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_UNLISTED, NULL, NULL},
    {SAMPLE(x), LAMINA_TRAIT_UNLISTED, NULL, NULL},
    {SAMPLE(y), LAMINA_TRAIT_UNLISTED | LAMINA_TRAIT_ALONG_Y, NULL, NULL},
    {SAMPLE(u), LAMINA_TRAIT_PRECISE, "\\it{u}", "%-18.12g"},
    {SAMPLE(ux), LAMINA_TRAIT_PRECISE, "\\it{u}_{x}", "  ux = %.10g"},
    {SAMPLE(uy), LAMINA_TRAIT_PRECISE | LAMINA_TRAIT_ALONG_Y, "\\it{u}_{y}", ", uy = %.10g"},
    {EIGENVALUE("re", real), LAMINA_TRAIT_PRECISE, "Re \\it{λ}", "%.10g"},
    {EIGENVALUE("im", imaginary), LAMINA_TRAIT_PRECISE | LAMINA_TRAIT_IMAGINARY, "Im \\it{λ}", "%.10gi"},
    {STABILITY(inf_sup), 0, "inf-sup constant", "inf-sup         %.6g\n"},
    {STABILITY(condition), 0, "condition number", "condition       %.6g\n"},
    {STABILITY(contraction), LAMINA_TRAIT_OPTIONAL, "contraction radius", "contraction     %.6g\n"},
    {0}};

const LaminaGroupFormat LaminaGroupFormats[] = {[LAMINA_RESULTS_ERRORS] = {"errors", PETSC_FALSE},
                                                [LAMINA_RESULTS_SAMPLES] = {"eval", PETSC_TRUE},
                                                [LAMINA_RESULTS_EIGENVALUES] = {"eigenvalues", PETSC_TRUE},
                                                [LAMINA_RESULTS_STABILITY] = {"stability", PETSC_FALSE}};

PetscInt LaminaRowCountItems(const LaminaRow *row, LaminaResultGroup group)
{
  const PetscInt counts[LAMINA_RESULT_GROUPS] = {1, row->reference != LAMINA_REFERENCE_NONE,
                                                 row->sample_count, row->eigenvalue_count,
                                                 row->stability != NULL};
  return counts[group];
}

const LaminaResultColumn *LaminaResultColumnFind(const char key[])
{
  const LaminaResultColumn *column = LaminaResultColumns;

  while (strcmp(column->key, key) != 0) column++;
  return column;
}

static const void *Address(const LaminaRow *row, const LaminaResultColumn *column, PetscInt item)
{
  switch (column->group) {
  case LAMINA_RESULTS_SAMPLES: return (const char *)&row->samples[item] + column->offset;
  case LAMINA_RESULTS_EIGENVALUES:
    return (column->offset == offsetof(LaminaRow, real) ? row->real : row->imaginary) + item;
  case LAMINA_RESULTS_STABILITY: return (const char *)row->stability + column->offset;
  default: return (const char *)row + column->offset;
  }
}

PetscReal LaminaRowGet(const LaminaRow *row, const LaminaResultColumn *column, PetscInt item)
{
  if (item >= LaminaRowCountItems(row, column->group)) return NAN;
  if (!(column->traits & LAMINA_TRAIT_COUNT)) return *(const PetscReal *)Address(row, column, item);
  const PetscInt count = *(const PetscInt *)Address(row, column, item);
  return count < 0 ? NAN : (PetscReal)count;
}

PetscBool LaminaRowHas(const LaminaRow *row, const LaminaResultColumn *column, PetscInt item)
{
  if (column->traits & LAMINA_TRAIT_ALONG_Y) return (PetscBool)!isnan(row->samples[item].y);
  return (PetscBool) !(column->traits & LAMINA_TRAIT_OPTIONAL && isnan(LaminaRowGet(row, column, item)));
}

void LaminaRecordSet(LaminaRecord *record, const LaminaResultColumn *column, PetscInt item, PetscReal value)
{
  void *const address = (void *)Address(&record->row, column, item); /* the record owns what its row shows */

  if (!(column->traits & LAMINA_TRAIT_COUNT)) *(PetscReal *)address = value;
  else *(PetscInt *)address = value >= 0 && value < (PetscReal)PETSC_MAX_INT ? (PetscInt)value : -1;
}

static PetscErrorCode AddQuantity(LaminaStudy study, const LaminaResultColumn *column, PetscInt item)
{
  PetscBool detail = (PetscBool)((column->traits & LAMINA_TRAIT_DETAIL) != 0);

  PetscFunctionBegin;
  if (column->traits & LAMINA_TRAIT_UNLISTED ||
      (column->traits & LAMINA_TRAIT_ALONG_Y && study->point_dimension == 1))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (column->group == LAMINA_RESULTS_ERRORS)
    detail = (PetscBool)(strcmp(column->key, LaminaNormNames[study->norm]) != 0);
  else if (column->traits & LAMINA_TRAIT_ERROR) detail = (PetscBool)!study->has_estimate;
  PetscCall(LaminaReserve(study->quantity_count + 1, sizeof(LaminaQuantity), &study->quantity_capacity,
                          &study->quantities));
  study->quantities[study->quantity_count++] = (LaminaQuantity){column, item, detail, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaStudyListQuantities(LaminaStudy study)
{
  const PetscInt errors =
      study->reference_given ? study->reference != LAMINA_REFERENCE_NONE : study->has_exact || study->refined;
  const PetscInt items[LAMINA_RESULT_GROUPS] = {1, errors, study->point_count, study->eigenvalues,
                                                study->stability != 0};

  PetscFunctionBegin;
  study->quantity_count = 0;
  for (LaminaResultGroup group = 0; group < LAMINA_RESULT_GROUPS; group++)
    for (PetscInt item = 0; item < items[group]; item++)
      for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++)
        if (column->group == group) PetscCall(AddQuantity(study, column, item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaQuantityName(LaminaStudy study, LaminaQuantity quantity, PetscBool in_plot,
                        char name[LAMINA_QUANTITY_NAME_SIZE])
{
  const LaminaResultGroup group = quantity.column->group;
  const PetscBool exact =
      study->reference_given ? (PetscBool)(study->reference == LAMINA_REFERENCE_EXACT) : study->has_exact;
  const char *const measure = group != LAMINA_RESULTS_ERRORS ? "" : exact ? "error_" : "difference_";
  char *end = stpcpy(stpcpy(name, measure), in_plot ? quantity.column->symbol : quantity.column->key);

  if (group == LAMINA_RESULTS_EIGENVALUES)
    snprintf(end, 16, in_plot ? "_{%d}" : "_%d", (int)quantity.item + 1);
  for (PetscInt axis = 0; group == LAMINA_RESULTS_SAMPLES && axis < study->point_dimension; axis++) {
    const LaminaStudyPoint *const point = &study->points[quantity.item];
    end += snprintf(end, 48, "%c%.40s%s", axis ? ':' : '(',
                    point->formulas[axis] ? point->formulas[axis]
                                          : LaminaNumberFormat(point->position[axis]).text,
                    axis + 1 == study->point_dimension ? ")" : "");
  }
}
