/* Precedence climbing. Each Read function leaves its result as the formula's last node. */
#include "formula/syntax.h"

typedef struct {
  LaminaFormula formula;
  LaminaToken token;
  int previous_start, previous_end; /* of the token before */
  int depth;
} ParseState;

typedef enum { RANK_NONE, RANK_OR, RANK_AND, RANK_COMPARISON, RANK_SUM, RANK_PRODUCT, RANK_POWER } Rank;

static PetscErrorCode ReadExpression(ParseState *parser, Rank lowest);

/* The operator that each kind of token stands for. Other tokens have RANK_NONE. */
static const struct {
  Rank rank;
  LaminaOperation operation;
} operators[TOKEN_UNEQUAL + 1] = {
    ['|'] = {RANK_OR, OP_ADD},
    ['&'] = {RANK_AND, OP_MULTIPLY},
    ['<'] = {RANK_COMPARISON, OP_LESS},
    ['>'] = {RANK_COMPARISON, OP_LESS},
    [TOKEN_LESS_EQUAL] = {RANK_COMPARISON, OP_LESS_EQUAL},
    [TOKEN_GREATER_EQUAL] = {RANK_COMPARISON, OP_LESS_EQUAL},
    [TOKEN_EQUAL] = {RANK_COMPARISON, OP_EQUAL},
    [TOKEN_UNEQUAL] = {RANK_COMPARISON, OP_EQUAL},
    ['+'] = {RANK_SUM, OP_ADD},
    ['-'] = {RANK_SUM, OP_SUBTRACT},
    ['*'] = {RANK_PRODUCT, OP_MULTIPLY},
    ['/'] = {RANK_PRODUCT, OP_DIVIDE},
    ['^'] = {RANK_POWER, OP_POWER},
    [TOKEN_SQUARED] = {RANK_POWER, OP_POWER},
    [TOKEN_CUBED] = {RANK_POWER, OP_POWER},
};

static PetscErrorCode Advance(ParseState *parser)
{
  parser->previous_start = parser->token.start;
  parser->previous_end = parser->token.end;
  return LaminaFormulaNextToken(parser->formula, &parser->token);
}

static int Last(const ParseState *parser)
{
  return parser->formula->node_count - 1;
}

static PetscErrorCode Append(ParseState *parser, LaminaOperation operation, int a, int b, int c)
{
  struct LaminaFormulaData *const formula = parser->formula;
  const size_t needed = PetscMax((size_t)formula->node_count + 1, 16);

  PetscCall(LaminaReserve(needed, sizeof(LaminaNode), &formula->node_capacity, &formula->nodes));
  formula->nodes[formula->node_count++] = (LaminaNode){.operation = operation, .operand = {a, b, c}};
  return PETSC_SUCCESS;
}

static PetscErrorCode AppendLeaf(ParseState *parser, LaminaOperation operation, PetscReal value)
{
  PetscCall(Append(parser, operation, 0, 0, 0));
  parser->formula->nodes[Last(parser)].value = value;
  return PETSC_SUCCESS;
}

/* `number` (operation) the last node */
static PetscErrorCode AppendAfterNumber(ParseState *parser, PetscReal number, LaminaOperation operation)
{
  PetscCall(AppendLeaf(parser, OP_CONSTANT, number));
  return Append(parser, operation, Last(parser), Last(parser) - 1, 0);
}

static PetscErrorCode AppendName(ParseState *parser, const char name[], int position)
{
  struct LaminaFormulaData *const formula = parser->formula;
  int index = 0;

  while (index < formula->name_count && strcmp(formula->names[index].text, name) != 0) index++;
  if (index == formula->name_count) {
    PetscCall(LaminaFormulaCheckName(formula, name, position));
    PetscCall(LaminaReserve((size_t)index + 1, sizeof(LaminaName), &formula->name_capacity, &formula->names));
    PetscCall(PetscStrncpy(formula->names[index].text, name, LAMINA_NAME_SIZE));
    formula->names[formula->name_count++].position = position;
  }
  return AppendLeaf(parser, OP_NAME, index);
}

/* a || b and a && b, of operands that may be any numbers */
static PetscErrorCode AppendLogic(ParseState *parser, LaminaOperation operation, int left, int right)
{
  PetscCall(Append(parser, OP_ABS, left, 0, 0));
  PetscCall(Append(parser, OP_ABS, right, 0, 0));
  PetscCall(Append(parser, operation, Last(parser) - 1, Last(parser), 0));
  return Append(parser, OP_SIGN, Last(parser), 0, 0);
}

static PetscErrorCode AppendBinary(ParseState *parser, int kind, int left, int right)
{
  const LaminaOperation operation = operators[kind].operation;

  if (kind == '|' || kind == '&') return AppendLogic(parser, operation, left, right);
  if (kind == '>' || kind == TOKEN_GREATER_EQUAL) return Append(parser, operation, right, left, 0);
  PetscCall(Append(parser, operation, left, right, 0));
  return kind == TOKEN_UNEQUAL ? AppendAfterNumber(parser, 1, OP_SUBTRACT) : PETSC_SUCCESS;
}

/* The token follows a whole expression but neither continues nor ends it. */
static PetscErrorCode RefuseFollower(const ParseState *parser)
{
  struct LaminaFormulaData *const formula = parser->formula;
  const LaminaToken *const token = &parser->token;
  const char *const advice = token->kind == TOKEN_NAME ? LaminaAdviceOnWord(token->name) : NULL;

  if (advice) return LaminaFormulaRefuse(formula, token->start, "unexpected '%s'; %s", token->name, advice);
  switch (token->kind) {
  case ')': return LaminaFormulaRefuse(formula, token->start, "this ')' has no '(' before it");
  case ',':
    return LaminaFormulaRefuse(formula, token->start,
                               "unexpected ','; one value is wanted here, and decimals take a point");
  case '=':
    return LaminaFormulaRefuse(formula, token->start, "unexpected '='; %s",
                               formula->equation ? "an equation has only one"
                                                 : "a value is wanted here, and a comparison is written ==");
  default:
    return LaminaFormulaRefuse(formula, token->start, "an operator is missing; did you mean '%.*s*%.*s'?",
                               PetscMin(parser->previous_end - parser->previous_start, LAMINA_NAME_SIZE),
                               formula->text + parser->previous_start,
                               PetscMin(token->end - token->start, LAMINA_NAME_SIZE),
                               formula->text + token->start);
  }
}

static PetscErrorCode ReadClosing(ParseState *parser, int opening)
{
  if (parser->token.kind == TOKEN_END)
    return LaminaFormulaRefuse(parser->formula, opening, "this '(' is never closed");
  return parser->token.kind == ')' ? Advance(parser) : RefuseFollower(parser);
}

static PetscErrorCode AppendCall(ParseState *parser, const LaminaFunction *function, const int argument[3])
{
  switch (function->form) {
  case FORM_RECIPROCAL:
    PetscCall(Append(parser, function->operation, argument[0], 0, 0));
    return AppendAfterNumber(parser, 1, OP_DIVIDE);
  case FORM_OF_RECIPROCAL:
    PetscCall(AppendAfterNumber(parser, 1, OP_DIVIDE));
    return Append(parser, function->operation, Last(parser), 0, 0);
  case FORM_MIRRORED:
    PetscCall(Append(parser, OP_NEGATE, argument[0], 0, 0));
    PetscCall(Append(parser, function->operation, Last(parser), 0, 0));
    return AppendAfterNumber(parser, 0, OP_SUBTRACT);
  default: return Append(parser, function->operation, argument[0], argument[1], argument[2]);
  }
}

/* From the opening bracket on */
static PetscErrorCode ReadCall(ParseState *parser, const LaminaFunction *function, int position)
{
  const int wanted = LaminaOperandCount(function->operation), opening = parser->token.start;
  int argument[3] = {0, 0, 0}, count = 0;

  do {
    if (count == 2 && function->form == FORM_REPEATED) {
      PetscCall(AppendCall(parser, function, argument));
      argument[0] = Last(parser);
      count = 1;
    }
    PetscCall(Advance(parser));
    PetscCall(ReadExpression(parser, RANK_OR));
    if (count < wanted) argument[count] = Last(parser);
    count++;
  } while (parser->token.kind == ',');
  PetscCall(ReadClosing(parser, opening));
  if (count != wanted)
    return LaminaFormulaRefuse(parser->formula, position, "'%s' takes %d argument%s%s, not %d",
                               function->name, wanted, wanted > 1 ? "s" : "",
                               function->form == FORM_REPEATED ? " or more" : "", count);
  return AppendCall(parser, function, argument);
}

static PetscErrorCode RefuseFunction(const ParseState *parser, const char name[], int position)
{
  const char *const advice = LaminaAdviceOnWord(name);
  const char *const nearest = LaminaFormulaIsReserved(name) || !name[1] ? NULL : LaminaNearestFunction(name);

  if (advice)
    return LaminaFormulaRefuse(parser->formula, position, "unknown function '%s'; %s", name, advice);
  if (nearest)
    return LaminaFormulaRefuse(parser->formula, position, "unknown function '%s'; did you mean '%s'?", name,
                               nearest);
  return LaminaFormulaRefuse(parser->formula, position, "unknown function '%s'; for a product write '%s*('",
                             name, name);
}

static PetscErrorCode ReadNamed(ParseState *parser)
{
  const LaminaToken named = parser->token, *const next = &parser->token;
  const LaminaFunction *const function = LaminaFindFunction(named.name);

  PetscCall(Advance(parser));
  if (next->kind == '(')
    return function ? ReadCall(parser, function, named.start)
                    : RefuseFunction(parser, named.name, named.start);
  if (function && (next->kind == TOKEN_NAME || next->kind == TOKEN_NUMBER)) {
    const char *const text = parser->formula->text;
    const size_t length = (size_t)(next->end - next->start) + strcspn(text + next->end, " +-*/^(),<>=");

    return LaminaFormulaRefuse(parser->formula, next->start, "brackets are missing; did you mean '%s(%.*s)'?",
                               function->name, (int)PetscMin(length, LAMINA_NAME_SIZE), text + next->start);
  }
  return AppendName(parser, named.name, named.start);
}

static PetscErrorCode ReadOperand(ParseState *parser)
{
  const int kind = parser->token.kind, start = parser->token.start;

  switch (kind) {
  case TOKEN_NAME: return ReadNamed(parser);
  case TOKEN_NUMBER: PetscCall(AppendLeaf(parser, OP_CONSTANT, parser->token.number)); return Advance(parser);
  case '(':
    PetscCall(Advance(parser));
    PetscCall(ReadExpression(parser, RANK_OR));
    return ReadClosing(parser, start);
  case '+':
  case '-':
    PetscCall(Advance(parser));
    PetscCall(ReadExpression(parser, RANK_POWER));
    return kind == '-' ? Append(parser, OP_NEGATE, Last(parser), 0, 0) : PETSC_SUCCESS;
  case TOKEN_END:
    return LaminaFormulaRefuse(parser->formula, start, "%s",
                               parser->previous_end ? "the formula ends where a value is expected"
                                                    : "the formula is empty");
  default:
    return LaminaFormulaRefuse(parser->formula, start, "a value is expected before '%.*s'",
                               parser->token.end - start, parser->formula->text + start);
  }
}

/* An expression whose operators outside brackets have at least the rank `lowest` */
static PetscErrorCode ReadExpression(ParseState *parser, Rank lowest)
{
  int compared = -1; /* the right side of a comparison just read: a < b < c is a < b and b < c */

  if (parser->depth++ > LAMINA_FORMULA_MAX_DEPTH)
    return LaminaFormulaRefuse(parser->formula, parser->token.start,
                               "the formula is nested more than %d levels deep", LAMINA_FORMULA_MAX_DEPTH);
  PetscCall(ReadOperand(parser));
  while (operators[parser->token.kind].rank >= lowest) {
    const int kind = parser->token.kind, left = Last(parser);
    const Rank rank = operators[kind].rank;
    const int chained = rank == RANK_COMPARISON && compared >= 0;

    PetscCall(Advance(parser));
    if (kind == TOKEN_SQUARED || kind == TOKEN_CUBED)
      PetscCall(AppendLeaf(parser, OP_CONSTANT, kind == TOKEN_SQUARED ? 2 : 3));
    else PetscCall(ReadExpression(parser, rank == RANK_POWER ? rank : (Rank)(rank + 1)));
    const int right = Last(parser);
    PetscCall(AppendBinary(parser, kind, chained ? compared : left, right));
    if (chained) PetscCall(Append(parser, OP_MULTIPLY, left, Last(parser), 0));
    compared = rank == RANK_COMPARISON ? right : -1;
  }
  parser->depth--;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaFormulaReadNodes(LaminaFormula formula)
{
  ParseState parser = {.formula = formula};
  const PetscBool may_be_equation = formula->equation;

  formula->equation = PETSC_FALSE;
  PetscCall(Advance(&parser));
  PetscCall(ReadExpression(&parser, RANK_OR));
  if (may_be_equation && parser.token.kind == '=') {
    const int left = Last(&parser);

    formula->equation = PETSC_TRUE;
    PetscCall(Advance(&parser));
    PetscCall(ReadExpression(&parser, RANK_OR));
    PetscCall(Append(&parser, OP_SUBTRACT, left, Last(&parser), 0));
  }
  return parser.token.kind == TOKEN_END ? PETSC_SUCCESS : RefuseFollower(&parser);
}
