/* YAML options files, with PETSc's meaning: nested keys are joined by "_", and lists by ",". */
#include "input/parse.h"
#include <strings.h>
#include <yaml.h>

/* Aliases can make a short text cyclic or huge, so the nodes visited are counted. */
enum { MAX_DEPTH = 32, MAX_VISITS = 50000 };

typedef struct {
  LaminaInput *input;
  yaml_document_t document;
  size_t visits;
  char name[LAMINA_MAX_NAME];
  char *value;
  size_t length, capacity; /* of the value */
} YamlWalk;

static PetscErrorCode RefuseSize(const LaminaInput *input)
{
  return LaminaInputRefuse(input, "the YAML is above the limit of %d levels or %d entries", MAX_DEPTH,
                           MAX_VISITS);
}

static PetscErrorCode Visit(YamlWalk *walk, int index, int depth, const yaml_node_t **node)
{
  *node = yaml_document_get_node(&walk->document, index);
  walk->input->line = (*node)->start_mark.line + 1;
  return depth <= MAX_DEPTH && ++walk->visits <= MAX_VISITS ? PETSC_SUCCESS : RefuseSize(walk->input);
}

static const char *Text(const yaml_node_t *scalar)
{
  return (const char *)scalar->data.scalar.value;
}

static PetscBool IsNull(const yaml_node_t *node)
{
  return (PetscBool)(node->type == YAML_SCALAR_NODE && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                     (!Text(node)[0] || !strcmp(Text(node), "~") || !strcasecmp(Text(node), "null")));
}

/* Add a scalar to the value, on one line and without the curly quotes that YAML does not know. */
static PetscErrorCode Append(YamlWalk *walk, char separator, int index)
{
  const yaml_node_t *node;

  PetscFunctionBegin;
  PetscCall(Visit(walk, index, 0, &node));
  if (node->type != YAML_SCALAR_NODE || strlen(Text(node)) != node->data.scalar.length)
    PetscFunctionReturn(LaminaInputRefuse(walk->input, "%s takes a value or a list of values", walk->name));
  const char *text = Text(node);
  size_t length = strlen(text);
  if (length >= 6 && LaminaQuoteSize(text) == 3 && LaminaQuoteSize(text + length - 3) == 3) {
    text += 3;
    length -= 6;
  }
  while (length > 0 && text[length - 1] == '\n') length--;
  if (walk->length + length > LAMINA_MAX_OPTIONS_FILE)
    PetscFunctionReturn(LaminaInputRefuse(walk->input, "the value of %s is too long", walk->name));
  PetscCall(LaminaReserve(walk->length + length + 2, 1, &walk->capacity, &walk->value));
  if (separator) walk->value[walk->length++] = separator;
  for (size_t i = 0; i < length; i++) walk->value[walk->length++] = (char)(text[i] == '\n' ? ' ' : text[i]);
  walk->value[walk->length] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A scalar, a list, or the mapping of "param: {mu: 1e-3, k: 2}" */
static PetscErrorCode TakeValue(YamlWalk *walk, int index, const yaml_node_t *node)
{
  PetscFunctionBegin;
  if (!walk->name[1])
    PetscFunctionReturn(
        LaminaInputRefuse(walk->input, "expected 'name: value', with a space after the colon"));
  walk->length = 0;
  if (node->type == YAML_MAPPING_NODE) {
    const yaml_node_pair_t *const first = node->data.mapping.pairs.start;
    for (const yaml_node_pair_t *pair = first; pair < node->data.mapping.pairs.top; pair++) {
      PetscCall(Append(walk, pair > first ? ',' : '\0', pair->key));
      PetscCall(Append(walk, '=', pair->value));
    }
  } else if (node->type == YAML_SEQUENCE_NODE) {
    const yaml_node_item_t *const first = node->data.sequence.items.start;
    for (const yaml_node_item_t *item = first; item < node->data.sequence.items.top; item++)
      PetscCall(Append(walk, item > first ? ',' : '\0', *item));
  } else if (!IsNull(node)) PetscCall(Append(walk, '\0', index));
  PetscCall(walk->input->take(walk->input, walk->name, walk->length ? walk->value : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WalkNode(YamlWalk *walk, int index, int depth);

/* "<<" merges; a key that starts with "$$" only holds anchors, and elsewhere "$$" ends the name. */
static PetscErrorCode WalkPair(YamlWalk *walk, const yaml_node_pair_t *pair, int depth)
{
  const size_t kept = strlen(walk->name);
  const yaml_node_t *node;

  PetscFunctionBegin;
  PetscCall(Visit(walk, pair->key, depth, &node));
  const char *const key = node->type == YAML_SCALAR_NODE ? Text(node) + strspn(Text(node), "-") : "";
  if (!strncmp(key, "$$", 2)) PetscFunctionReturn(PETSC_SUCCESS);
  if (strcmp(key, "<<") != 0) {
    const size_t length = strcspn(key, "$"), room = sizeof(walk->name) - kept;
    if (!length || strcspn(key, " \t\n") < length || length + 2 > room)
      PetscFunctionReturn(LaminaInputRefuse(walk->input, "'%.100s' is not the name of an option", key));
    snprintf(walk->name + kept, room, "%s%.*s", kept > 1 ? "_" : "", (int)length, key);
  }
  PetscCall(WalkNode(walk, pair->value, depth + 1));
  walk->name[kept] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool ListsMappings(YamlWalk *walk, const yaml_node_t *node)
{
  if (node->type != YAML_SEQUENCE_NODE) return PETSC_FALSE;
  const yaml_node_item_t *const first = node->data.sequence.items.start;
  return (PetscBool)(first < node->data.sequence.items.top &&
                     yaml_document_get_node(&walk->document, *first)->type == YAML_MAPPING_NODE);
}

static PetscErrorCode WalkNode(YamlWalk *walk, int index, int depth)
{
  const yaml_node_t *node;

  PetscFunctionBegin;
  PetscCall(Visit(walk, index, depth, &node));
  if (node->type == YAML_MAPPING_NODE && strcasecmp(walk->name, "-param") != 0) {
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; pair < node->data.mapping.pairs.top;
         pair++)
      PetscCall(WalkPair(walk, pair, depth));
  } else if (ListsMappings(walk, node)) {
    for (const yaml_node_item_t *item = node->data.sequence.items.start; item < node->data.sequence.items.top;
         item++)
      PetscCall(WalkNode(walk, *item, depth + 1));
  } else if (depth > 0 || !IsNull(node)) PetscCall(TakeValue(walk, index, node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseSyntax(LaminaInput *input, const yaml_parser_t *parser)
{
  /* A missing colon or quote is noticed later than where it belongs. */
  const PetscBool scanning = (PetscBool)(parser->error == YAML_SCANNER_ERROR && parser->context);

  input->line = (scanning ? parser->context_mark.line : parser->problem_mark.line) + 1;
  if (scanning && parser->buffer.pointer[0] == '\t')
    return LaminaInputRefuse(input, "bad YAML: indent with spaces, not tabs");
  return LaminaInputRefuse(input, "bad YAML: %s%s%s", parser->problem ? parser->problem : "out of memory",
                           parser->context ? " " : "", parser->context ? parser->context : "");
}

/* libyaml's time is quadratic in the depth and in the anchors, so these are checked before loading. */
static PetscErrorCode CheckSize(YamlWalk *walk, yaml_parser_t *parser)
{
  yaml_event_type_t type = YAML_NO_EVENT;

  for (int depth = 0, events = 0; type != YAML_STREAM_END_EVENT; events++) {
    yaml_event_t event;
    if (!yaml_parser_parse(parser, &event)) return RefuseSyntax(walk->input, parser);
    type = event.type;
    walk->input->line = event.start_mark.line + 1;
    yaml_event_delete(&event);
    depth += type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;
    depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
    if (depth > MAX_DEPTH || events > MAX_VISITS) return RefuseSize(walk->input);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WalkDocuments(YamlWalk *walk, yaml_parser_t *parser)
{
  PetscErrorCode code = PETSC_SUCCESS;

  for (PetscBool more = PETSC_TRUE; more && !code;) {
    if (!yaml_parser_load(parser, &walk->document)) return RefuseSyntax(walk->input, parser);
    more = (PetscBool)(yaml_document_get_root_node(&walk->document) != NULL);
    if (more) code = WalkNode(walk, 1, 0);
    yaml_document_delete(&walk->document);
  }
  return code;
}

static PetscErrorCode RunPass(YamlWalk *walk, const char text[],
                              PetscErrorCode (*pass)(YamlWalk *, yaml_parser_t *))
{
  yaml_parser_t parser;

  PetscCheck(yaml_parser_initialize(&parser), PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory to read YAML");
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
  const PetscErrorCode code = pass(walk, &parser);
  yaml_parser_delete(&parser);
  return code;
}

PetscErrorCode LaminaParseYAML(LaminaInput *input, const char text[])
{
  YamlWalk walk = {.input = input, .name = "-"};

  PetscFunctionBegin;
  PetscCall(RunPass(&walk, text, CheckSize));
  const PetscErrorCode code = RunPass(&walk, text, WalkDocuments);
  PetscCall(PetscFree(walk.value));
  PetscFunctionReturn(code);
}
