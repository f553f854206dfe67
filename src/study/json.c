/* A row as a line of JSON, and back. The reader takes only what the writer writes, spaces aside. */
#include "base/print.h"
#include "study/columns.h"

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

/* `before` is the punctuation that comes first. */
static void PrintMembers(FILE *stream, const char before[], const LaminaRow *row, LaminaResultGroup group,
                         PetscInt item)
{
  for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++) {
    if (column->group != group || !LaminaRowHas(row, column, item)) continue;
    fputs(before, stream);
    fputc('"', stream);
    fputs(column->key, stream);
    fputs("\": ", stream);
    LaminaPrintJsonNumber(stream, LaminaRowGet(row, column, item));
    before = ", ";
  }
}

static void PrintGroup(FILE *stream, const LaminaRow *row, LaminaResultGroup group)
{
  const PetscInt count = LaminaRowCountItems(row, group);
  const PetscBool differences =
      (PetscBool)(group == LAMINA_RESULTS_ERRORS && row->reference != LAMINA_REFERENCE_EXACT);

  /* Eigenvalues that were sought and not found are an empty list. */
  if (!count && !(group == LAMINA_RESULTS_EIGENVALUES && row->real)) return;
  if (differences)
    fprintf(stream, ", \"differences\": {\"reference\": \"%s\"", LaminaReferenceNames[row->reference]);
  else
    fprintf(stream, ", \"%s\": %s", LaminaGroupFormats[group].key, LaminaGroupFormats[group].list ? "[" : "");
  for (PetscInt item = 0; item < count; item++) {
    PrintMembers(stream, differences ? ", " : item ? ", {" : "{", row, group, item);
    fputc('}', stream);
  }
  if (LaminaGroupFormats[group].list) fputc(']', stream);
}

void LaminaRowPrintJSON(FILE *stream, const LaminaRow *row, PetscBool numbered)
{
  fputc('{', stream);
  if (numbered) fprintf(stream, "\"case\": %" PetscInt_FMT ", ", row->index);
  fprintf(stream, "\"status\": \"%s\", \"message\": ", LaminaStatusNames[row->status]);
  LaminaPrintJsonString(stream, row->message);
  PrintSettings(stream, row);
  PrintMembers(stream, ", ", row, LAMINA_RESULTS_SOLVE, 0);
  for (LaminaResultGroup group = LAMINA_RESULTS_ERRORS; group < LAMINA_RESULT_GROUPS; group++)
    PrintGroup(stream, row, group);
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

static void ReadMembers(Reader *reader, LaminaRecord *record, LaminaResultGroup group, PetscInt item)
{
  for (const LaminaResultColumn *column = LaminaResultColumns; column->key; column++) {
    if (column->group != group) continue;
    const PetscBool found = AcceptKey(reader, column->key);
    Require(reader, (PetscBool)(found || column->traits & (LAMINA_TRAIT_OPTIONAL | LAMINA_TRAIT_ALONG_Y)));
    LaminaRecordSet(record, column, item, found ? ReadNumber(reader) : NAN);
  }
}

static PetscErrorCode ReadGroup(Reader *reader, LaminaRecord *record, LaminaResultGroup group)
{
  const PetscBool differences =
      (PetscBool)(group == LAMINA_RESULTS_ERRORS && AcceptKey(reader, "differences"));
  const PetscBool list = LaminaGroupFormats[group].list;

  PetscFunctionBegin;
  if (!differences && !AcceptKey(reader, LaminaGroupFormats[group].key)) PetscFunctionReturn(PETSC_SUCCESS);
  if (list) Require(reader, Accept(reader, '['));
  for (PetscInt item = 0; list ? Continues(reader, ']') : item == 0; item++) {
    Require(reader, Accept(reader, '{'));
    if (group == LAMINA_RESULTS_ERRORS)
      record->row.reference = differences
                                  ? (LaminaReference)ReadChoice(reader, "reference", LaminaReferenceNames)
                                  : LAMINA_REFERENCE_EXACT;
    PetscCall(LaminaRecordSetItems(record, group, item + 1));
    ReadMembers(reader, record, group, item);
    Require(reader, Accept(reader, '}'));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaRecordRead(LaminaRecord *record, char line[], PetscBool *valid)
{
  LaminaRow *const row = &record->row;
  Reader reader = {line, PETSC_FALSE};

  PetscFunctionBegin;
  Require(&reader, Accept(&reader, '{'));
  const PetscReal index = AcceptKey(&reader, "case") ? ReadNumber(&reader) : NAN;
  LaminaRecordClear(record, index >= 0 && index < (PetscReal)PETSC_MAX_INT ? (PetscInt)index : -1);
  row->status = (LaminaStatus)ReadChoice(&reader, "status", LaminaStatusNames);
  Require(&reader, AcceptKey(&reader, "message"));
  row->message = ReadString(&reader);
  PetscCall(ReadSettings(&reader, record));
  ReadMembers(&reader, record, LAMINA_RESULTS_SOLVE, 0);
  for (LaminaResultGroup group = LAMINA_RESULTS_ERRORS; group < LAMINA_RESULT_GROUPS; group++)
    PetscCall(ReadGroup(&reader, record, group));
  *valid = (PetscBool)(Accept(&reader, '}') && row->index >= 0 && !reader.at[strspn(reader.at, " \t\r\n")]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
