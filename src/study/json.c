/* A row as a line of JSON, and back. The reader takes only what the writer writes, spaces aside. */
#include "base/print.h"
#include "study/record.h"

/* `before` is the punctuation that comes first. */
static void PrintMember(FILE *stream, const char before[], const char key[], PetscReal value)
{
  fputs(before, stream);
  fputc('"', stream);
  fputs(key, stream);
  fputs("\": ", stream);
  LaminaPrintJsonNumber(stream, value);
}

static void PrintSettings(FILE *stream, const LaminaRow *row)
{
  fputs(", \"params\": {", stream);
  for (PetscInt i = 0; i < row->setting_count; i++) {
    if (i) fputs(", ", stream);
    LaminaPrintJsonString(stream, row->settings[i].name);
    fputs(": ", stream);
    if (row->settings[i].text) LaminaPrintJsonString(stream, row->settings[i].text);
    else LaminaPrintJsonNumber(stream, row->settings[i].value);
  }
  fputc('}', stream);
}

static void PrintErrors(FILE *stream, const LaminaRow *row)
{
  if (row->reference == LAMINA_REFERENCE_EXACT) fputs(", \"errors\": {", stream);
  else fprintf(stream, ", \"differences\": {\"reference\": \"%s\", ", LaminaReferenceNames[row->reference]);
  for (LaminaNorm norm = LAMINA_NORM_MAX; norm <= LAMINA_NORM_ENERGY; norm++)
    PrintMember(stream, norm ? ", " : "", LaminaNormNames[norm], LaminaErrorsGet(&row->errors, norm));
  if (!isnan(row->reference_error)) PrintMember(stream, ", ", "reference_error", row->reference_error);
  fputc('}', stream);
}

static void PrintSamples(FILE *stream, const LaminaRow *row)
{
  fputs(", \"eval\": [", stream);
  for (PetscInt i = 0; i < row->sample_count; i++) {
    const LaminaSample *const sample = &row->samples[i];
    PrintMember(stream, i ? ", {" : "{", "x", sample->x);
    if (!isnan(sample->y)) PrintMember(stream, ", ", "y", sample->y);
    PrintMember(stream, ", ", "u", sample->u);
    PrintMember(stream, ", ", "ux", sample->ux);
    if (!isnan(sample->y)) PrintMember(stream, ", ", "uy", sample->uy);
    fputc('}', stream);
  }
  fputc(']', stream);
}

static void PrintEigenvalues(FILE *stream, const LaminaRow *row)
{
  fputs(", \"eigenvalues\": [", stream);
  for (PetscInt i = 0; i < row->eigenvalue_count; i++) {
    PrintMember(stream, i ? ", {" : "{", "re", row->real[i]);
    PrintMember(stream, ", ", "im", row->imaginary[i]);
    fputc('}', stream);
  }
  fputc(']', stream);
}

static void PrintStability(FILE *stream, const LaminaStability *stability)
{
  PrintMember(stream, ", \"stability\": {", "inf_sup", stability->inf_sup);
  PrintMember(stream, ", ", "condition", stability->condition);
  if (!isnan(stability->contraction)) PrintMember(stream, ", ", "contraction", stability->contraction);
  fputc('}', stream);
}

void LaminaRowPrintJSON(FILE *stream, const LaminaRow *row, PetscBool numbered)
{
  fputc('{', stream);
  if (numbered) fprintf(stream, "\"case\": %" PetscInt_FMT ", ", row->index);
  fprintf(stream, "\"status\": \"%s\", \"message\": ", LaminaStatusNames[row->status]);
  LaminaPrintJsonString(stream, row->message);
  PrintSettings(stream, row);
  if (row->elements >= 0) {
    fprintf(stream,
            ", \"elements\": %" PetscInt_FMT ", \"unknowns\": %" PetscInt_FMT
            ", \"iterations\": %" PetscInt_FMT,
            row->elements, row->unknowns, row->iterations);
    PrintMember(stream, ", ", "seconds", row->seconds);
  }
  if (!isnan(row->error_estimate)) PrintMember(stream, ", ", "error_estimate", row->error_estimate);
  if (row->reference != LAMINA_REFERENCE_NONE) PrintErrors(stream, row);
  if (row->sample_count) PrintSamples(stream, row);
  if (row->real) PrintEigenvalues(stream, row);
  if (row->stability) PrintStability(stream, row->stability);
  fputs("}\n", stream);
}

/* After the first surprise, `broken` is set and nothing more matches. */
typedef struct {
  char *at;
  PetscBool broken;
} Reader;

static PetscBool Accept(Reader *reader, char mark)
{
  while (*reader->at == ' ' || *reader->at == '\t') reader->at++;
  if (reader->broken || *reader->at != mark) return PETSC_FALSE;
  reader->at++;
  return PETSC_TRUE;
}

static void Require(Reader *reader, PetscBool holds)
{
  if (!holds) reader->broken = PETSC_TRUE;
}

/* Step over `, "key":` if that comes next. */
static PetscBool AcceptKey(Reader *reader, const char key[])
{
  const size_t length = strlen(key);
  Reader ahead = *reader;

  (void)Accept(&ahead, ',');
  if (!Accept(&ahead, '"') || strncmp(ahead.at, key, length) != 0 || ahead.at[length] != '"')
    return PETSC_FALSE;
  ahead.at += length + 1;
  if (!Accept(&ahead, ':')) return PETSC_FALSE;
  *reader = ahead;
  return PETSC_TRUE;
}

/* Is there another item before the closing bracket? */
static PetscBool Continues(Reader *reader, char closing)
{
  if (Accept(reader, closing)) return PETSC_FALSE;
  (void)Accept(reader, ',');
  return (PetscBool)!reader->broken;
}

static PetscReal ReadNumber(Reader *reader)
{
  char *end;

  if (Accept(reader, 'n')) {
    Require(reader, (PetscBool)(Accept(reader, 'u') && Accept(reader, 'l') && Accept(reader, 'l')));
    return NAN;
  }
  const PetscReal value = strtod(reader->at, &end);
  Require(reader, (PetscBool)(end > reader->at));
  reader->at = end;
  return value;
}

static PetscReal ReadOptional(Reader *reader, const char key[])
{
  return AcceptKey(reader, key) ? ReadNumber(reader) : NAN;
}

static PetscReal ReadMember(Reader *reader, const char key[])
{
  Require(reader, AcceptKey(reader, key));
  return ReadNumber(reader);
}

/* -1 if it is absent */
static PetscInt ReadCount(Reader *reader, const char key[])
{
  const PetscReal value = ReadOptional(reader, key);
  return value >= 0 && value < (PetscReal)PETSC_MAX_INT ? (PetscInt)value : -1;
}

/* Decode the escape after a backslash, and return the new end of the text. */
static char *ReadEscape(Reader *reader, char *out)
{
  static const char replacement[3] = {'\xef', '\xbf', '\xbd'};
  const char mark = *reader->at;
  char digits[5] = "";

  Require(reader, (PetscBool)(mark != '\0' &&
                              (mark != 'u' || strspn(reader->at + 1, "0123456789abcdefABCDEF") >= 4)));
  if (reader->broken) return out;
  reader->at++;
  if (mark != 'u') {
    *out = (char)(mark == 'n' ? '\n' : mark);
    return out + 1;
  }
  const long code = strtol(memcpy(digits, reader->at, 4), NULL, 16);
  reader->at += 4;
  if (code >= 0x80) return (char *)memcpy(out, replacement, sizeof(replacement)) + sizeof(replacement);
  *out = (char)code;
  return out + 1;
}

/* In place; NULL if no string comes next */
static const char *AcceptString(Reader *reader)
{
  if (!Accept(reader, '"')) return NULL;
  char *const text = reader->at, *out = text;
  while (*reader->at && *reader->at != '"' && !reader->broken) {
    const char byte = *reader->at++;
    if (byte == '\\') out = ReadEscape(reader, out);
    else *out++ = byte;
  }
  Require(reader, Accept(reader, '"'));
  *out = '\0';
  return text;
}

static const char *ReadString(Reader *reader)
{
  const char *const text = AcceptString(reader);

  Require(reader, (PetscBool)(text != NULL));
  return text ? text : "";
}

static int ReadChoice(Reader *reader, const char key[], const char *const names[])
{
  Require(reader, AcceptKey(reader, key));
  const char *const text = ReadString(reader);
  for (int i = 0; names[i]; i++)
    if (!strcmp(text, names[i])) return i;
  reader->broken = PETSC_TRUE;
  return 0;
}

static PetscErrorCode ReadSettings(Reader *reader, LaminaRecord *record)
{
  PetscFunctionBegin;
  Require(reader, (PetscBool)(AcceptKey(reader, "params") && Accept(reader, '{')));
  while (Continues(reader, '}')) {
    LaminaSetting setting = {.name = ReadString(reader)};
    Require(reader, Accept(reader, ':'));
    setting.text = AcceptString(reader);
    setting.value = setting.text ? NAN : ReadNumber(reader);
    PetscCall(LaminaRecordAddSetting(record, setting));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReadErrors(Reader *reader, LaminaRow *row)
{
  PetscReal *const norms[] = {&row->errors.max, &row->errors.nodal, &row->errors.l2, &row->errors.h1,
                              &row->errors.energy};
  const PetscBool exact = AcceptKey(reader, "errors");

  if (!exact && !AcceptKey(reader, "differences")) return;
  Require(reader, Accept(reader, '{'));
  row->reference =
      exact ? LAMINA_REFERENCE_EXACT : (LaminaReference)ReadChoice(reader, "reference", LaminaReferenceNames);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(norms); i++)
    *norms[i] = ReadMember(reader, LaminaNormNames[i]);
  row->reference_error = ReadOptional(reader, "reference_error");
  Require(reader, Accept(reader, '}'));
}

static PetscErrorCode ReadSamples(Reader *reader, LaminaRecord *record)
{
  PetscFunctionBegin;
  Require(reader, Accept(reader, '['));
  while (Continues(reader, ']')) {
    LaminaSample sample;
    Require(reader, Accept(reader, '{'));
    sample.x = ReadMember(reader, "x");
    sample.y = ReadOptional(reader, "y");
    sample.u = ReadMember(reader, "u");
    sample.ux = ReadMember(reader, "ux");
    sample.uy = ReadOptional(reader, "uy");
    Require(reader, Accept(reader, '}'));
    PetscCall(LaminaRecordAddSample(record, sample));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEigenvalues(Reader *reader, LaminaRecord *record)
{
  PetscFunctionBegin;
  Require(reader, Accept(reader, '['));
  while (Continues(reader, ']')) {
    const PetscInt i = record->row.eigenvalue_count++;
    PetscCall(LaminaRecordReserveEigenvalues(record, i + 1));
    Require(reader, Accept(reader, '{'));
    record->real[i] = ReadMember(reader, "re");
    record->imaginary[i] = ReadMember(reader, "im");
    Require(reader, Accept(reader, '}'));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReadStability(Reader *reader, LaminaRecord *record)
{
  Require(reader, Accept(reader, '{'));
  record->stability.inf_sup = ReadMember(reader, "inf_sup");
  record->stability.condition = ReadMember(reader, "condition");
  record->stability.contraction = ReadOptional(reader, "contraction");
  record->row.stability = &record->stability;
  Require(reader, Accept(reader, '}'));
}

PetscErrorCode LaminaRecordRead(LaminaRecord *record, char line[], PetscBool *valid)
{
  LaminaRow *const row = &record->row;
  Reader reader = {line, PETSC_FALSE};

  PetscFunctionBegin;
  Require(&reader, Accept(&reader, '{'));
  LaminaRecordClear(record, ReadCount(&reader, "case"));
  row->status = (LaminaStatus)ReadChoice(&reader, "status", LaminaStatusNames);
  Require(&reader, AcceptKey(&reader, "message"));
  row->message = ReadString(&reader);
  PetscCall(ReadSettings(&reader, record));
  row->elements = ReadCount(&reader, "elements");
  row->unknowns = ReadCount(&reader, "unknowns");
  row->iterations = ReadCount(&reader, "iterations");
  row->seconds = ReadOptional(&reader, "seconds");
  row->error_estimate = ReadOptional(&reader, "error_estimate");
  ReadErrors(&reader, row);
  if (AcceptKey(&reader, "eval")) PetscCall(ReadSamples(&reader, record));
  if (AcceptKey(&reader, "eigenvalues")) PetscCall(ReadEigenvalues(&reader, record));
  if (AcceptKey(&reader, "stability")) ReadStability(&reader, record);
  *valid = (PetscBool)(Accept(&reader, '}') && row->index >= 0 && !reader.at[strspn(reader.at, " \t\r\n")]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
