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
  PetscCall(PetscMemzero(record, sizeof(*record)));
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

PetscErrorCode LaminaRecordAddSample(LaminaRecord *record, LaminaSample sample)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)record->row.sample_count + 1, sizeof(sample), &record->sample_capacity,
                          &record->samples));
  record->samples[record->row.sample_count++] = sample;
  record->row.samples = record->samples;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRecordReserveEigenvalues(LaminaRecord *record, PetscInt count)
{
  PetscFunctionBegin;
  PetscCall(LaminaReserve((size_t)count, sizeof(PetscReal), &record->real_capacity, &record->real));
  PetscCall(LaminaReserve((size_t)count, sizeof(PetscReal), &record->imaginary_capacity, &record->imaginary));
  record->row.real = record->real;
  record->row.imaginary = record->imaginary;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LaminaErrorsGet(const LaminaErrors *errors, LaminaNorm norm)
{
  const PetscReal values[] = {errors->max, errors->nodal, errors->l2, errors->h1, errors->energy};
  return values[norm];
}
