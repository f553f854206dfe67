/* Whatever stands above the first node is a title or a header. Skipping it is safe, because the first
   node must be the end of the domain. From there on, every line that is not blank must hold a node. */
#include "mesh/nodefile.h"
#include "base/print.h"
#include "mesh/cells.h"

#define SEPARATORS ";\t,| "
#define MAX_QUOTED 60

typedef struct {
  char separator; /* 0 if the file has one node a line */
  PetscInt columns, x_column;
  PetscBool ambiguous; /* two columns are named x */
  PetscBool commented; /* the header is a comment, as NumPy and gnuplot write it */
} NodeColumns;

typedef struct {
  NodeColumns layout;
  char mark; /* the decimal mark of the nodes so far, or 0 */
  PetscInt line;
  LaminaNodeList *list;
  char *message;
} NodeReader;

static void Refuse(const NodeReader *reader, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
static void Refuse(const NodeReader *reader, const char format[], ...)
{
  const int used = snprintf(reader->message, LAMINA_MESSAGE_SIZE, "line %" PetscInt_FMT ": ", reader->line);
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(reader->message + used, LAMINA_MESSAGE_SIZE - (size_t)used, format, arguments);
  va_end(arguments);
}

/* How much of a cell to show in a message, without cutting a UTF-8 character */
static int QuotedLength(LaminaTextCell cell)
{
  int length = (int)PetscMin(cell.end - cell.begin, MAX_QUOTED);

  while (length > 0 && (cell.begin[length] & 0xC0) == 0x80) length--;
  return length;
}

static PetscBool IsEmpty(LaminaTextCell cell)
{
  return (PetscBool)(cell.begin == cell.end);
}

static PetscBool IsNumber(LaminaTextCell cell)
{
  PetscReal value;
  char mark;

  return LaminaTextCellToNumber(cell, &value, &mark);
}

static PetscBool IsUnit(LaminaTextCell cell)
{
  return (PetscBool)(!IsEmpty(cell) && strchr("[(", cell.begin[0]) && strchr("])", cell.end[-1]));
}

/* x, X or "x [m]" */
static PetscBool NamesX(LaminaTextCell cell)
{
  if (IsEmpty(cell) || (cell.begin[0] != 'x' && cell.begin[0] != 'X')) return PETSC_FALSE;
  const LaminaTextCell rest = LaminaTextCellTrim((LaminaTextCell){cell.begin + 1, cell.end}, " ");
  return (PetscBool)(IsEmpty(rest) || IsUnit(rest));
}

/* If the row is a header of several columns with an x among them, take its layout. */
static void ReadHeader(LaminaTextCell row, PetscBool commented, NodeColumns *layout)
{
  if (commented && layout->separator && !layout->commented) return;
  for (const char *separator = SEPARATORS; *separator; separator++) {
    NodeColumns found = {.separator = *separator, .x_column = -1, .commented = commented};
    LaminaTextCell rest = row, cell;

    while (LaminaTextCellNext(&rest, *separator, &cell)) {
      if (*separator == ' ' && IsUnit(cell)) continue;
      if (NamesX(cell)) {
        found.ambiguous = (PetscBool)(found.x_column >= 0);
        found.x_column = found.columns;
      }
      found.columns++;
    }
    if (found.x_column < 0) continue;
    *layout = found;
    if (found.columns == 1) layout->separator = 0;
    return;
  }
}

/* The cell under x. False if the row does not fit the header, so that its cells may have shifted. */
static PetscBool FindCell(LaminaTextCell row, const NodeColumns *layout, LaminaTextCell *x)
{
  PetscInt columns = 0, filled = 0;
  LaminaTextCell cell;

  *x = (LaminaTextCell){row.end, row.end};
  if (!layout->separator) {
    *x = LaminaTextCellTrim(row, ";|\t ");
    while (!IsEmpty(*x) && x->end[-1] == ',') x->end--;
    *x = LaminaTextCellUnquote(*x);
    return PETSC_TRUE;
  }
  while (LaminaTextCellNext(&row, layout->separator, &cell)) {
    if (columns++ == layout->x_column) *x = cell;
    if (!IsEmpty(cell)) filled = columns;
  }
  return (PetscBool)(filled <= layout->columns &&
                     (columns >= layout->columns || (layout->x_column == 0 && columns > 1)));
}

static PetscBool HoldsNode(LaminaTextCell row, const NodeColumns *layout)
{
  LaminaTextCell x;

  return (PetscBool)(FindCell(row, layout, &x) && IsNumber(x));
}

static PetscBool HoldsOnlyNumbers(LaminaTextCell row)
{
  for (const char *separator = SEPARATORS; *separator; separator++) {
    LaminaTextCell rest = row, cell;
    PetscBool numbers = PETSC_TRUE;

    while (numbers && LaminaTextCellNext(&rest, *separator, &cell))
      numbers = (PetscBool)(IsEmpty(cell) || IsNumber(cell));
    if (numbers) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* Does this row, above which there is no node, start the nodes? If so, it settles the layout. */
static PetscBool StartsNodes(LaminaTextCell row, NodeColumns *layout)
{
  const NodeColumns single = {0};

  if (HoldsNode(row, layout)) return PETSC_TRUE;
  if (HoldsNode(row, &single)) {
    *layout = single;
    return PETSC_TRUE;
  }
  return HoldsOnlyNumbers(row);
}

static PetscErrorCode AddNode(NodeReader *reader, PetscReal x)
{
  LaminaNodeList *const list = reader->list;

  PetscFunctionBegin;
  if (list->count && x <= list->x[list->count - 1]) {
    const PetscReal last = list->x[list->count - 1];

    if (x == last)
      Refuse(reader, "the node %s is repeated from line %" PetscInt_FMT, LaminaNumberFormat(x).text,
             list->last_line);
    else
      Refuse(reader, "the nodes are not sorted: %s follows %s, but they must increase",
             LaminaNumberFormat(x).text, LaminaNumberFormat(last).text);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LaminaReserve((size_t)list->count + 1, sizeof(x), &list->capacity, &list->x));
  if (!list->count) list->first_line = reader->line;
  list->last_line = reader->line;
  list->x[list->count++] = x;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNode(NodeReader *reader, LaminaTextCell row)
{
  const NodeColumns *const layout = &reader->layout;
  LaminaTextCell cell;
  PetscReal x;
  char mark;

  PetscFunctionBegin;
  if (layout->ambiguous) Refuse(reader, "the header above names two columns x");
  else if (!FindCell(row, layout, &cell))
    Refuse(reader, "'%.*s' does not fit the %" PetscInt_FMT " columns of the header", QuotedLength(row),
           row.begin, layout->columns);
  else if (IsEmpty(cell)) Refuse(reader, "the column x is empty");
  else if (!LaminaTextCellToNumber(cell, &x, &mark))
    Refuse(reader, "'%.*s' is not %s", QuotedLength(cell), cell.begin,
           !layout->separator && HoldsOnlyNumbers(row)
               ? "one number: put one node on each line, or name a column x in a header"
               : "a finite number");
  else if (mark && reader->mark && mark != reader->mark)
    Refuse(reader, "'%.*s' has a decimal '%c', but an earlier node has '%c'", QuotedLength(cell), cell.begin,
           mark, reader->mark);
  else {
    if (mark) reader->mark = mark;
    PetscCall(AddNode(reader, x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadLine(NodeReader *reader, const char line[])
{
  const LaminaTextCell row = LaminaTextCellBeforeComment(line), whole = {line, line + strlen(line)};
  const PetscBool blank = IsEmpty(LaminaTextCellTrim(row, SEPARATORS "\"'`"));

  PetscFunctionBegin;
  if (!blank && (reader->list->count || StartsNodes(row, &reader->layout))) PetscCall(ReadNode(reader, row));
  else if (!reader->list->count) {
    ReadHeader(blank ? LaminaTextCellTrim(whole, "#%!/ ") : row, blank, &reader->layout);
    if (!blank) reader->list->title_line = reader->line;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaNodeFileParse(char text[], LaminaNodeList *list, char message[LAMINA_MESSAGE_SIZE])
{
  NodeReader reader = {.list = list, .message = message};

  PetscFunctionBegin;
  message[0] = '\0';
  list->count = list->title_line = 0;
  while (text && *text && !message[0]) {
    reader.line++;
    PetscCall(ReadLine(&reader, strsep(&text, "\n")));
  }
  if (!message[0] && list->count < 2)
    PetscCall(PetscSNPrintf(message, LAMINA_MESSAGE_SIZE,
                            "it holds %s node; a mesh needs at least two, one a line or in a column x",
                            list->count ? "only one" : "no"));
  if (message[0]) list->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
