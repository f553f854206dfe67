/* The nearest known name to a misspelt one. */
#include "base/base.h"
#include <ctype.h>

enum { MAX_LENGTH = 64 };

static int AreAlike(char a, char b)
{
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours, ignoring case */
static int EditDistance(const char a[], int length_a, const char b[], int length_b)
{
  int rows[3][MAX_LENGTH + 1];

  for (int j = 0; j <= length_b; j++) rows[0][j] = j;
  for (int i = 1; i <= length_a; i++) {
    const int *const above = rows[(i + 2) % 3], *const two_above = rows[(i + 1) % 3];
    int *const row = rows[i % 3];

    row[0] = i;
    for (int j = 1; j <= length_b; j++) {
      row[j] = PetscMin(PetscMin(above[j], row[j - 1]) + 1, above[j - 1] + !AreAlike(a[i - 1], b[j - 1]));
      if (i > 1 && j > 1 && AreAlike(a[i - 1], b[j - 2]) && AreAlike(a[i - 2], b[j - 1]))
        row[j] = PetscMin(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[length_a % 3][length_b];
}

/* Lower is nearer; INT_MAX is too far. Fewer edits come first, then a longer common start. */
static int Remoteness(const char name[], const char candidate[])
{
  const int length = (int)strnlen(name, MAX_LENGTH + 1), other = (int)strnlen(candidate, MAX_LENGTH + 1);
  const int shorter = PetscMin(length, other), longer = PetscMax(length, other);
  int common = 0, distance;

  if (longer > MAX_LENGTH) return INT_MAX;
  while (common < shorter && AreAlike(name[common], candidate[common])) common++;
  distance = EditDistance(name, length, candidate, other);
  /* An abbreviation, or a name spelt out (eps, epsilon), is near however much is missing. */
  if (distance > PetscMin((longer + 1) / 3, 3) && !(common == shorter && common >= 3)) return INT_MAX;
  return distance * (MAX_LENGTH + 1) - common;
}

const char *LaminaNearerName(const char name[], const char nearest[], const char candidate[])
{
  return Remoteness(name, candidate) < (nearest ? Remoteness(name, nearest) : INT_MAX) ? candidate : nearest;
}

const char *LaminaNearestName(const char name[], PetscInt count, const char *const candidates[])
{
  const char *nearest = NULL;

  for (PetscInt i = 0; i < count; i++) nearest = LaminaNearerName(name, nearest, candidates[i]);
  return nearest;
}
