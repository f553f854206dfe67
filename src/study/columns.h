/* The one table of a row's results, which JSON, the journal's reader, the summary, the tables and the
   plots all walk. */
#ifndef LAMINA_SRC_STUDY_COLUMNS_H
#define LAMINA_SRC_STUDY_COLUMNS_H

#include "study/record.h"

enum {
  LAMINA_TRAIT_COUNT = 1 << 0,     /* a PetscInt, which is -1 where there is none */
  LAMINA_TRAIT_OPTIONAL = 1 << 1,  /* left out where there is none */
  LAMINA_TRAIT_ALONG_Y = 1 << 2,   /* left out for a point without a y */
  LAMINA_TRAIT_IMAGINARY = 1 << 3, /* of the column before; left out of summaries and plots if zero */
  LAMINA_TRAIT_PRECISE = 1 << 4,   /* tables give ten digits, not four */
  LAMINA_TRAIT_ERROR = 1 << 5,     /* plotted on a log axis */
  LAMINA_TRAIT_DETAIL = 1 << 6,    /* only JSON and CSV have room for it */
  LAMINA_TRAIT_UNLISTED = 1 << 7   /* only JSON has it */
};

typedef struct {
  LaminaResultGroup group;
  const char *key; /* in JSON, and the stem of a table's heading */
  size_t offset;   /* in an item of the group */
  unsigned traits;
  const char *symbol;  /* in a plot, or NULL */
  const char *summary; /* its format there, or NULL */
} LaminaResultColumn;

/* In the order of the JSON keys, and ending with a null key */
extern const LaminaResultColumn LaminaResultColumns[];
/* The key must be one of the table's. */
const LaminaResultColumn *LaminaResultColumnFind(const char key[]);

/* In JSON a group is an object, or a list of them. The first group's members are the line's own. */
typedef struct {
  const char *key;
  PetscBool list;
} LaminaGroupFormat;
extern const LaminaGroupFormat LaminaGroupFormats[LAMINA_RESULT_GROUPS];

PetscInt LaminaRowCountItems(const LaminaRow *row, LaminaResultGroup group);
/* NaN where there is none */
PetscReal LaminaRowGet(const LaminaRow *row, const LaminaResultColumn *column, PetscInt item);
/* Do JSON and the summary show this column of an item that the row has? */
PetscBool LaminaRowHas(const LaminaRow *row, const LaminaResultColumn *column, PetscInt item);
/* The record must have the item. */
void LaminaRecordSet(LaminaRecord *record, const LaminaResultColumn *column, PetscInt item, PetscReal value);

/* A column of one item, such as ux at the second point */
typedef struct {
  const LaminaResultColumn *column;
  PetscInt item;
  PetscBool detail; /* in this study */
  int width;        /* in a printed list, known once its header is written */
} LaminaQuantity;

/* List in study->quantities what the tables of a sweep hold. */
PetscErrorCode LaminaStudyListQuantities(LaminaStudy study);

#define LAMINA_QUANTITY_NAME_SIZE 128

/* Its heading in a table, such as "ux(0.5)", or its label in a plot */
void LaminaQuantityName(LaminaStudy study, LaminaQuantity quantity, PetscBool in_plot,
                        char name[LAMINA_QUANTITY_NAME_SIZE]);

#endif
