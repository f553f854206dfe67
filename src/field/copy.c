/* Copies of a field's coefficients, from the ranks that hold them. */
#include "base/quadrature.h"
#include "field/field.h"

/* A rectangle of functions, by their numbers on each axis; `to` is one past the last. */
typedef struct {
  PetscInt from[2], to[2];
} IndexBox;

static IndexBox HeldBox(const LaminaField *field)
{
  IndexBox box;

  for (PetscInt d = 0; d < 2; d++) {
    box.from[d] = field->held[d].first * (field->axis[d].functions - 1);
    box.to[d] = box.from[d] + LaminaFieldHeldSize(field, d);
  }
  return box;
}

/* Where a field keeps what it holds of `box`: *rows rows of *width coefficients, from the result on */
static PetscReal *Overlap(const LaminaField *field, IndexBox box, PetscInt *width, PetscInt *rows)
{
  const IndexBox held = HeldBox(field);
  const PetscInt column = PetscMax(box.from[0], held.from[0]), row = PetscMax(box.from[1], held.from[1]);

  *width = PetscMin(box.to[0], held.to[0]) - column;
  *rows = PetscMin(box.to[1], held.to[1]) - row;
  if (*width > 0 && *rows > 0)
    return field->coefficients + (row - held.from[1]) * LaminaFieldHeldSize(field, 0) + column - held.from[0];
  *width = *rows = 0;
  return NULL;
}

/* Send rank `to` what it wants of the field, and receive what rank `from` has for the copy. */
static PetscErrorCode Exchange(const LaminaField *field, PetscMPIInt to, PetscMPIInt from, PetscMPIInt tag,
                               const LaminaField *copy)
{
  const LaminaField *const sides[2] = {field, copy};
  const IndexBox wanted = HeldBox(copy), held = HeldBox(field);
  PetscReal *starts[2];
  MPI_Datatype types[2];
  IndexBox theirs[2];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Sendrecv(&wanted, sizeof(IndexBox), MPI_BYTE, from, tag, &theirs[0], sizeof(IndexBox),
                            MPI_BYTE, to, tag, field->comm, MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Sendrecv(&held, sizeof(IndexBox), MPI_BYTE, to, tag, &theirs[1], sizeof(IndexBox),
                            MPI_BYTE, from, tag, field->comm, MPI_STATUS_IGNORE));
  for (PetscInt k = 0; k < 2; k++) {
    PetscInt width, rows;

    starts[k] = Overlap(sides[k], theirs[k], &width, &rows);
    PetscCallMPI(
        MPI_Type_vector((int)rows, (int)width, (int)LaminaFieldHeldSize(sides[k], 0), MPIU_REAL, &types[k]));
    PetscCallMPI(MPI_Type_commit(&types[k]));
  }
  PetscCallMPI(MPI_Sendrecv(starts[0], starts[0] != NULL, types[0], to, tag, starts[1], starts[1] != NULL,
                            types[1], from, tag, field->comm, MPI_STATUS_IGNORE));
  for (PetscInt k = 0; k < 2; k++) PetscCallMPI(MPI_Type_free(&types[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyComponent(LaminaField field, LaminaField copy)
{
  PetscMPIInt rank, size, tag;
  PetscInt width, rows;
  const PetscReal *const source = Overlap(&field, HeldBox(&copy), &width, &rows);
  PetscReal *const target = Overlap(&copy, HeldBox(&field), &width, &rows);

  PetscFunctionBegin;
  for (PetscInt j = 0; j < rows; j++)
    PetscCall(PetscArraycpy(target + j * LaminaFieldHeldSize(&copy, 0),
                            source + j * LaminaFieldHeldSize(&field, 0), width));
  if (!field.distributed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(field.comm, &rank));
  PetscCallMPI(MPI_Comm_size(field.comm, &size));
  PetscCall(PetscCommGetNewTag(field.comm, &tag));
  for (PetscMPIInt shift = 1; shift < size; shift++)
    PetscCall(Exchange(&field, (rank + shift) % size, (rank + size - shift) % size, tag, &copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldCopyBlock(const LaminaField *field, const LaminaElementRange block[2],
                                    LaminaField *copy)
{
  PetscFunctionBegin;
  PetscCall(LaminaFieldFree(copy));
  *copy = *field;
  copy->held[0] = block[0], copy->held[1] = block[1];
  copy->distributed = copy->owns_axes = PETSC_FALSE;
  PetscCall(
      PetscMalloc1((size_t)copy->components * LaminaFieldHeldSize(copy, 0) * LaminaFieldHeldSize(copy, 1),
                   &copy->coefficients));
  for (PetscInt c = 0; c < field->components; c++)
    PetscCall(CopyComponent(LaminaFieldComponent(field, c), LaminaFieldComponent(copy, c)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Let an axis do without its space, if that has the hierarchical polynomials as its trial functions. One
   point that is no zero of any of them tells. */
static PetscErrorCode ReleaseSpace(LaminaAxisSpace *space)
{
  PetscReal t = 0.4371, s = 1 - t, trial[LAMINA_SHAPE_TABLES * (LAMINA_MAX_DEGREE + 1)];
  PetscReal hierarchical[LAMINA_MAX_DEGREE + 1];

  PetscFunctionBegin;
  if (!space->disc || !space->disc->plan.fixed_shapes || space->disc->type.evaluate)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaDiscShapes(space->disc, space->elements, &(LaminaRule){1, &t, &s, NULL}, trial));
  LaminaHierarchicalBasis(space->functions - 1, t, s, hierarchical, NULL, NULL);
  for (PetscInt i = 0; i < space->functions; i++)
    if (fabs(trial[i] - hierarchical[i]) > PETSC_SMALL) PetscFunctionReturn(PETSC_SUCCESS);
  space->disc = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldCopy(const LaminaField *field, LaminaField *copy)
{
  const LaminaElementRange all[2] = {{0, field->axis[0].count}, {0, field->axis[1].count}};

  PetscFunctionBegin;
  PetscCall(LaminaFieldCopyBlock(field, all, copy));
  PetscCall(PetscMalloc2(all[0].count, &copy->axis[0].elements, all[1].count, &copy->axis[1].elements));
  copy->owns_axes = PETSC_TRUE;
  for (PetscInt d = 0; d < field->dimension; d++) {
    copy->axis[d].mesh = NULL;
    PetscCall(LaminaAxisSpaceGetElements(&field->axis[d], all[d], copy->axis[d].elements));
    PetscCall(ReleaseSpace(&copy->axis[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaFieldFree(LaminaField *copy)
{
  PetscFunctionBegin;
  if (copy->owns_axes) PetscCall(PetscFree2(copy->axis[0].elements, copy->axis[1].elements));
  PetscCall(PetscFree(copy->coefficients));
  copy->owns_axes = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
