/* Reading a text file, and decoding it to UTF-8. */
#include "base/text.h"
#include <errno.h>
#include <sys/stat.h>

enum { REPLACEMENT = 0xFFFD, END_OF_FILE_MARK = 0x1A, FIRST_READ = 1 << 16 };

typedef struct {
  const unsigned char *next, *end;
  int unit; /* bytes in a code unit */
  PetscBool big_endian;
} EncodedText;

/* The size of the well-formed character that starts `available` bytes, or 0 */
static size_t DecodeUtf8(const unsigned char bytes[], size_t available, uint32_t *character)
{
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const size_t size = bytes[0] < 0x80 ? 1 : bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;

  *character = bytes[0];
  if (size == 1) return 1;
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || size > available) return 0;
  *character &= 0x7FU >> size;
  for (size_t i = 1; i < size; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
    *character = *character << 6 | (bytes[i] & 0x3FU);
  }
  const PetscBool surrogate = (PetscBool)(*character >= 0xD800 && *character < 0xE000);
  return *character < least[size] || *character > 0x10FFFF || surrogate ? 0 : size;
}

static char *EncodeUtf8(uint32_t character, char *out)
{
  static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
  const int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);

  *out++ = (char)(lead[more] | character >> 6 * more);
  for (int i = more - 1; i >= 0; i--) *out++ = (char)(0x80 | (character >> 6 * i & 0x3F));
  return out;
}

/* Windows-1252 adds quotes and dashes to Latin-1; its other additions mean nothing to Lamina. */
static uint32_t DecodeWindows(unsigned char byte)
{
  static const uint32_t punctuation[] = {0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014};

  if (byte >= 0x91 && byte <= 0x97) return punctuation[byte - 0x91];
  return byte >= 0xA0 ? byte : REPLACEMENT;
}

static uint32_t NextUnit(EncodedText *source)
{
  uint32_t unit = 0;

  for (int i = 0; i < source->unit; i++)
    unit = unit << 8 | source->next[source->big_endian ? i : source->unit - 1 - i];
  source->next += source->unit;
  return unit;
}

static uint32_t NextCharacter(EncodedText *source)
{
  uint32_t character;

  if (source->unit == 1) {
    const size_t size = DecodeUtf8(source->next, (size_t)(source->end - source->next), &character);
    if (!size) return DecodeWindows(*source->next++);
    source->next += size;
    return character;
  }
  character = NextUnit(source);
  if (character < 0xD800 || (character >= 0xE000 && character <= 0x10FFFF)) return character;
  if (source->unit == 4 || character >= 0xDC00 || source->next == source->end) return REPLACEMENT;
  EncodedText ahead = *source;
  const uint32_t low = NextUnit(&ahead);
  if (low < 0xDC00 || low >= 0xE000) return REPLACEMENT;
  *source = ahead;
  return 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
}

/* Without a mark, wide text gives itself away by the places of its zero bytes. */
static EncodedText DetectEncoding(size_t size, const unsigned char bytes[])
{
  const size_t sample = PetscMin(size, 4096);
  EncodedText source = {bytes, bytes + size, 1, PETSC_FALSE};
  size_t zeros[4] = {0};

  for (size_t i = 0; i < sample; i++) zeros[i % 4] += !bytes[i];
  const size_t even = zeros[0] + zeros[2], odd = zeros[1] + zeros[3];
  const PetscBool big_mark = (PetscBool)(size >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF);
  const PetscBool little_mark = (PetscBool)(size >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE);
  if (size >= 4 && (zeros[0] >= sample / 4 || zeros[3] >= sample / 4) && 2 * (even + odd) > sample + 1)
    source.unit = 4;
  else if (big_mark || little_mark || 8 * (even + odd) > sample) source.unit = 2;
  if (source.unit == 4) source.big_endian = (PetscBool)(zeros[0] > zeros[3]);
  else source.big_endian = (PetscBool)(big_mark || (!little_mark && even > odd));
  return source;
}

/* The character that stands for this one in the decoded text, or 0 for none */
static uint32_t Simplify(uint32_t character, uint32_t previous)
{
  switch (character) {
  case '\n': return previous == '\r' ? 0 : '\n';
  case '\r':
  case 0x85:
  case 0x2028:
  case 0x2029: return '\n';
  case '\f':
  case '\v':
  case 0xA0:
  case 0x2009:
  case 0x202F:
  case 0x3000: return ' ';
  case END_OF_FILE_MARK:
  case 0x200B:
  case 0x200E:
  case 0xFEFF: return 0;
  default: return character;
  }
}

PetscErrorCode LaminaTextDecode(size_t size, const unsigned char bytes[], char *text[])
{
  EncodedText source = DetectEncoding(size, bytes);
  size_t room = size + 1;
  uint32_t previous = 0;

  PetscFunctionBegin;
  *text = NULL;
  if (size % (size_t)source.unit) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t i = 0; i < size; i++) room += source.unit > 1 ? 1 : bytes[i] >= 0x80 ? 2 : 0;
  PetscCall(PetscMalloc1(room, text));
  char *out = *text;
  while (source.next < source.end) {
    const uint32_t character = NextCharacter(&source), simple = Simplify(character, previous);
    if (!character || (simple && simple < ' ' && simple != '\n' && simple != '\t')) {
      PetscCall(PetscFree(*text));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (simple) out = EncodeUtf8(simple, out);
    previous = character;
  }
  *out = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stops as soon as there are more than `limit` bytes, for a pipe or a device may never end. */
static PetscErrorCode ReadBytes(FILE *stream, size_t limit, size_t *size, unsigned char *bytes[])
{
  static const unsigned char zeros[8] = {0};
  size_t capacity = 0;

  PetscFunctionBegin;
  *size = 0;
  do {
    PetscCall(LaminaReserve(*size + FIRST_READ, 1, &capacity, bytes));
    *size += fread(*bytes + *size, 1, capacity - *size, stream);
  } while (*size == capacity && *size <= limit && memcmp(*bytes, zeros, sizeof(zeros)) != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves *text NULL and says why in `cause` if it fails. */
static PetscErrorCode ReadFile(const char path[], size_t limit, char *text[], char cause[], size_t room)
{
  FILE *const stream = fopen(path, "rb");
  unsigned char *bytes = NULL;
  size_t size = 0;
  struct stat status;

  PetscFunctionBegin;
  if (!stream) PetscFunctionReturn(PetscStrncpy(cause, strerror(errno), room));
  if (fstat(fileno(stream), &status) || (size_t)status.st_size <= limit)
    PetscCall(ReadBytes(stream, limit, &size, &bytes));
  if (ferror(stream)) PetscCall(PetscStrncpy(cause, strerror(errno), room));
  else if (!bytes || size > limit)
    PetscCall(PetscSNPrintf(cause, room, "it is above the limit of %zu bytes", limit));
  else {
    PetscCall(LaminaTextDecode(size, bytes, text));
    PetscCall(PetscStrncpy(cause, "it is not a text file", room));
  }
  (void)fclose(stream);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaTextRead(MPI_Comm comm, const char label[], const char path[], size_t limit,
                              char *text[])
{
  char message[LAMINA_MESSAGE_SIZE] = "", cause[128];
  PetscMPIInt rank, size = 0;

  PetscFunctionBegin;
  *text = NULL;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (rank == 0) {
    /* Decoding can triple the size, which must still fit in one message. */
    PetscCall(ReadFile(path, PetscMin(limit, (size_t)INT_MAX / 3 - 1), text, cause, sizeof(cause)));
    if (*text) size = (PetscMPIInt)strlen(*text) + 1;
    else (void)snprintf(message, sizeof(message), "%s: cannot read '%.300s': %s", label, path, cause);
  }
  PetscCall(LaminaRaiseTogether(comm, PETSC_ERR_FILE_READ, message));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  if (rank != 0) PetscCall(PetscMalloc1(size, text));
  PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LaminaTextAppend(char text[], size_t size, const char separator[], const char word[])
{
  const size_t length = strlen(text);

  (void)snprintf(text + length, size - length, "%s%s", length ? separator : "", word);
}

PetscErrorCode LaminaTextReplace(char *kept[], const char text[])
{
  char *copy;

  PetscFunctionBegin;
  PetscCall(PetscStrallocpy(text, &copy));
  PetscCall(PetscFree(*kept));
  *kept = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t LaminaTextCharacterSize(const char text[])
{
  uint32_t character;

  /* The terminator is no continuation byte, so nothing beyond it is read. */
  return DecodeUtf8((const unsigned char *)text, 4, &character);
}
