/* Typed readers of options, which keep a record of every option that is asked for. */
#include "options/options.h"
#include "base/text.h"
#include "formula/formula.h"
#include <strings.h>

#define AXIS_KEY "Lamina options axis"

static struct {
  PetscInt count;
  size_t capacity;
  LaminaOptionRecord *items;
  const char *section;
} records;

/* An option as the database holds it */
typedef struct {
  MPI_Comm comm;
  char label[PETSC_MAX_OPTION_NAME]; /* the name with its prefix */
  const char *text;                  /* NULL if there is no value */
  PetscBool found;
} Lookup;

static PetscErrorCode FreeRecords(void)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < records.count; i++) {
    PetscCall(PetscFree(records.items[i].name));
    PetscCall(PetscFree(records.items[i].help));
    PetscCall(PetscFree(records.items[i].values));
    PetscCall(PetscFree(records.items[i].listed));
    PetscCall(PetscFree(records.items[i].section));
  }
  PetscCall(PetscFree(records.items));
  PetscCall(PetscMemzero(&records, sizeof(records)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const LaminaOptionRecord *LaminaOptionsGetRecords(PetscInt *count)
{
  *count = records.count;
  return records.items;
}

const LaminaOptionRecord *LaminaOptionsFindRecord(const char name[], PetscBool any_case)
{
  char general[PETSC_MAX_OPTION_NAME];
  const PetscBool on_axis = (PetscBool)(!strncasecmp(name, "mesh_x_", 7) || !strncasecmp(name, "mesh_y_", 7));

  snprintf(general, sizeof(general), on_axis ? "-mesh_%s" : "-%s", on_axis ? name + 7 : name);
  for (PetscInt i = 0; i < records.count; i++)
    if (!(any_case ? strcasecmp : strcmp)(records.items[i].name, general)) return &records.items[i];
  return NULL;
}

void LaminaOptionsOpenSection(const char heading[])
{
  records.section = heading;
}

static PetscErrorCode Record(const char name[], const char help[], const char values[],
                             LaminaOptionRecord **record)
{
  PetscInt i = 0;

  PetscFunctionBegin;
  while (i < records.count && strcmp(records.items[i].name, name) != 0) i++;
  if (i == records.count) {
    if (i == 0) PetscCall(PetscRegisterFinalize(FreeRecords));
    PetscCall(LaminaReserve((size_t)i + 1, sizeof(**record), &records.capacity, &records.items));
    records.items[records.count++] = (LaminaOptionRecord){0};
    PetscCall(PetscStrallocpy(name, &records.items[i].name));
    PetscCall(PetscStrallocpy(help ? help : "", &records.items[i].help));
  }
  *record = &records.items[i];
  if (!(*record)->section) PetscCall(PetscStrallocpy(records.section, &(*record)->section));
  PetscCall(LaminaTextReplace(&(*record)->values, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListUnderHelp(PetscObject object, const char prefix[], LaminaOptionRecord *record)
{
  PetscBool wanted;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasHelp(object->options, &wanted));
  if (!wanted || (record->listed && !strcmp(record->listed, prefix))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaTextReplace(&record->listed, prefix));
  PetscCall((*PetscHelpPrintf)(object->comm, "  -%s%s%s%s: %s\n", prefix, record->name + 1,
                               record->values[0] ? " " : "", record->values, record->help));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsSetAxis(PetscObject object, PetscInt axis)
{
  static char infixes[2][3] = {"_x", "_y"};
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, infixes[axis != 0]));
  PetscCall(PetscObjectCompose(object, AXIS_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Look for the name with `infix` after its first word, and keep it if it is there. */
static PetscErrorCode Probe(PetscObject object, const char name[], const char infix[], Lookup *lookup)
{
  const int word = (int)strcspn(name, "_");
  Lookup probe = {.comm = object->comm};

  PetscFunctionBegin;
  const int length = snprintf(probe.label, sizeof(probe.label), "-%s%.*s%s%s",
                              object->prefix ? object->prefix : "", word - 1, name + 1, infix, name + word);
  PetscCheck(length < (int)sizeof(probe.label), object->comm, PETSC_ERR_ARG_SIZ,
             "%s: the options prefix is too long", name);
  PetscCall(PetscOptionsFindPair(object->options, NULL, probe.label, &probe.text, &probe.found));
  if (probe.text && !probe.text[0]) probe.text = NULL;
  if (probe.found) *lookup = probe;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Find(PetscObject object, const char name[], const char help[], const char values[],
                           Lookup *lookup, PetscBool *set)
{
  LaminaOptionRecord *record = NULL;
  PetscObject axis;

  PetscFunctionBegin;
  lookup->found = PETSC_FALSE;
  PetscCheck(object && name && name[0] == '-', PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "An option needs an object, and a name that starts with '-'");
  PetscCall(Record(name, help, values, &record));
  PetscCall(ListUnderHelp(object, object->prefix ? object->prefix : "", record));
  PetscCall(Probe(object, name, "", lookup));
  PetscCall(PetscObjectQuery(object, AXIS_KEY, &axis));
  if (axis) {
    void *infix;
    PetscCall(PetscContainerGetPointer((PetscContainer)axis, &infix));
    PetscCall(Probe(object, name, infix, lookup));
  }
  if (set) *set = lookup->found;
  PetscCheck(!lookup->found || lookup->text || !values[0], object->comm, PETSC_ERR_USER_INPUT,
             "%s needs a value", lookup->label);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ToNumber(const Lookup *lookup, PetscReal least, PetscReal most, PetscReal *number)
{
  PetscFunctionBegin;
  PetscCall(LaminaFormulaConstant(lookup->comm, lookup->label, lookup->text, NULL, number));
  PetscCheck(*number > 0 || least <= 0 || least > 1e-290, lookup->comm, PETSC_ERR_USER_INPUT,
             "%s must be positive, not %.100s", lookup->label, lookup->text);
  PetscCheck(*number >= least, lookup->comm, PETSC_ERR_USER_INPUT, "%s must be at least %.10g, not %.100s",
             lookup->label, least, lookup->text);
  PetscCheck(*number <= most, lookup->comm, PETSC_ERR_USER_INPUT, "%s must be at most %.10g, not %.100s",
             lookup->label, most, lookup->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsReal(PetscObject object, const char name[], const char help[], PetscReal least,
                                 PetscReal most, PetscReal *value, PetscBool *set)
{
  Lookup lookup;
  PetscReal number;

  PetscFunctionBegin;
  PetscCall(Find(object, name, help, "V", &lookup, set));
  if (!lookup.found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ToNumber(&lookup, least, most, &number));
  *value = number;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsInt(PetscObject object, const char name[], const char help[], PetscInt least,
                                PetscInt most, PetscInt *value, PetscBool *set)
{
  const PetscReal exact = 0x1p53; /* doubles hold every whole number up to here */
  Lookup lookup;
  PetscReal number;

  PetscFunctionBegin;
  PetscCall(Find(object, name, help, "N", &lookup, set));
  if (!lookup.found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ToNumber(&lookup, fmax((PetscReal)least, -exact), fmin((PetscReal)most, exact), &number));
  PetscCheck(fabs(number - round(number)) <= 4 * PETSC_MACHINE_EPSILON * fabs(number), lookup.comm,
             PETSC_ERR_USER_INPUT, "%s must be a whole number, not %.100s", lookup.label, lookup.text);
  *value = (PetscInt)round(number);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsBool(PetscObject object, const char name[], const char help[], PetscBool *value,
                                 PetscBool *set)
{
  static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
  Lookup lookup;

  PetscFunctionBegin;
  PetscCall(Find(object, name, help, "", &lookup, set));
  if (!lookup.found) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(words); i++) {
    if (strcasecmp(lookup.text ? lookup.text : "true", words[i]) != 0) continue;
    *value = (PetscBool)(i % 2);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  SETERRQ(lookup.comm, PETSC_ERR_USER_INPUT, "%s takes true, false or no value, not '%.100s'", lookup.label,
          lookup.text);
}

PetscErrorCode LaminaOptionsString(PetscObject object, const char name[], const char help[],
                                   const char **value, PetscBool *set)
{
  Lookup lookup;

  PetscFunctionBegin;
  PetscCall(Find(object, name, help, "TEXT", &lookup, set));
  if (lookup.found) *value = lookup.text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsRefuseChoice(MPI_Comm comm, const char name[], const char value[], PetscInt count,
                                         const char *const choices[])
{
  const char *const nearest = LaminaNearestName(value, count, choices);
  char joined[LAMINA_MESSAGE_SIZE] = "";

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) LaminaTextAppend(joined, sizeof(joined), ", ", choices[i]);
  PetscCheck(nearest, comm, PETSC_ERR_USER_INPUT, "%s: unknown value '%.100s'. The choices are %s", name,
             value, joined);
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s: unknown value '%.100s'; did you mean '%s'? The choices are %s",
          name, value, nearest, joined);
}

/* *choice is left alone if the option is absent. */
static PetscErrorCode Choose(PetscObject object, const char name[], const char help[], PetscInt count,
                             const char *const choices[], PetscInt *choice, PetscBool *set)
{
  char joined[LAMINA_MESSAGE_SIZE] = "";
  Lookup lookup;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) LaminaTextAppend(joined, sizeof(joined), "|", choices[i]);
  PetscCall(Find(object, name, help, joined, &lookup, set));
  if (!lookup.found) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < count; i++) {
    if (strcasecmp(lookup.text, choices[i]) != 0) continue;
    *choice = i;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscFunctionReturn(LaminaOptionsRefuseChoice(lookup.comm, lookup.label, lookup.text, count, choices));
}

PetscErrorCode LaminaOptionsChoice(PetscObject object, const char name[], const char help[],
                                   const char *const choices[], PetscInt *value, PetscBool *set)
{
  PetscInt count = 0;

  while (choices[count]) count++;
  return Choose(object, name, help, count, choices, value, set);
}

PetscErrorCode LaminaOptionsType(PetscObject object, const char name[], const char help[], PetscInt count,
                                 const char *const types[], const char **value)
{
  PetscInt choice = -1;

  PetscFunctionBegin;
  PetscCall(Choose(object, name, help, count, types, &choice, NULL));
  *value = choice >= 0 ? types[choice] : NULL;
  for (PetscInt i = 0; i < records.count; i++)
    if (!strcmp(records.items[i].name, name)) records.items[i].type = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaOptionsMarkUnused(PetscObject object, const char name[])
{
  char full[PETSC_MAX_OPTION_NAME], value[LAMINA_MESSAGE_SIZE];
  PetscBool found;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(full, sizeof(full), "-%s%s", object->prefix ? object->prefix : "", name + 1));
  PetscCall(PetscOptionsGetString(object->options, NULL, full, value, sizeof(value), &found));
  PetscCall(PetscOptionsClearValue(object->options, full));
  if (found) PetscCall(PetscOptionsSetValue(object->options, full, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
