/* The storage of a row. */
#include "study/record.h"

const char *const LaminaStatusNames[] = {"solved", "inaccurate", "failed", NULL};
const char *const LaminaNormNames[] = {"max", "nodal", "l2", "h1", "energy", NULL};
const char *const LaminaReferenceNames[] = {"none", "exact", "double_mesh", "automatic", NULL};

void LaminaRecordClear(LaminaRecord *record, PetscInt index)
{
  record->message[0] = '\0';
  record->row = (LaminaRow){.index = index,
                            .status = LAMINA_FAILED,
                            .message = record->message,
                            .elements = -1,
                            .unknowns = -1,
                            .iterations = -1,
                            .seconds = NAN,
                            .error_estimate = NAN,
                            .errors = {NAN, NAN, NAN, NAN, NAN},
                            .reference_error = NAN};
}

PetscErrorCode LaminaRecordFree(LaminaRecord *record)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(record->settings));
  PetscCall(PetscFree(record->samples));
  PetscCall(PetscFree(record->real));
  PetscCall(PetscFree(record->imaginary));
  *record = (LaminaRecord){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRecordAddSetting(LaminaRecord *record, LaminaSetting setting)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)record->row.setting_count + 1, sizeof(setting), &record->setting_capacity,
                          &record->settings));
  record->settings[record->row.setting_count++] = setting;
  record->row.settings = record->settings;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRecordSetItems(LaminaRecord *record, LaminaResultGroup group, PetscInt count)
{
  LaminaRow *const row = &record->row;

  PetscFunctionBegin;
  if (group == LAMINA_RESULTS_SAMPLES) {
    PetscCall(LaminaReserve((size_t)count, sizeof(LaminaSample), &record->sample_capacity, &record->samples));
    row->sample_count = count, row->samples = record->samples;
  } else if (group == LAMINA_RESULTS_EIGENVALUES) {
    PetscCall(LaminaReserve((size_t)count, sizeof(PetscReal), &record->real_capacity, &record->real));
    PetscCall(
        LaminaReserve((size_t)count, sizeof(PetscReal), &record->imaginary_capacity, &record->imaginary));
    row->eigenvalue_count = count, row->real = record->real, row->imaginary = record->imaginary;
  } else if (group == LAMINA_RESULTS_STABILITY) row->stability = count ? &record->stability : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
