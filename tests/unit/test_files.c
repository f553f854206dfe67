/* Decoding text, printing numbers, and writing files whole or not at all
   ranks: 1 2 */
#include "base/file.h"
#include "base/print.h"
#include "base/text.h"
#include "scratch.h"
#include <float.h>
#include <locale.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define DECODES(bytes, expected) CheckDecoding(sizeof(bytes) - 1, bytes, expected)

static void CheckDecoding(size_t size, const char bytes[], const char expected[])
{
  char *text;

  OK(LaminaTextDecode(size, (const unsigned char *)bytes, &text));
  assert_string_equal(text ? text : "(not text)", expected ? expected : "(not text)");
  OK(PetscFree(text));
}

static void CheckContents(const char path[], const char expected[])
{
  char *text;

  OK(LaminaTextRead(PETSC_COMM_WORLD, "-test", path, 1000, &text));
  assert_string_equal(text, expected);
  OK(PetscFree(text));
}

TEST(every_encoding_gives_the_same_text)
{
  DECODES("", "");
  DECODES("1\r\n2\r3\n\x1a", "1\n2\n3\n");
  DECODES("\xef\xbb\xbf-x \xcf\x80", "-x π");
  DECODES("\xff\xfe-\0x\0 \0\xc0\x03", "-x π");
  DECODES("\xfe\xff\0-\0x\0 \x03\xc0", "-x π");
  DECODES("-\0x\0 \0\xc0\x03", "-x π");
  DECODES("\0-\0x\0 \x03\xc0", "-x π");
  DECODES("\xff\xfe\0\0-\0\0\0\xc0\x03\0\0", "-π");
  DECODES("\0\0\0-\0\0\x03\xc0", "-π");
  DECODES("\xff\xfe\x35\xd8\x00\xdf", "\U0001D700");
  DECODES("\xb5m\xa0\x96x \x93y\x94", "µm –x “y”");
}

TEST(binary_data_is_not_text)
{
  DECODES("PK\3\4", NULL);
  DECODES("\xff\xfe-\0x", NULL);
  DECODES("a long line with a zero\0 in it", NULL);
}

TEST(unreadable_files_are_refused_on_every_rank)
{
  char *text;

  REFUSED(LaminaTextRead(PETSC_COMM_WORLD, "-test", ScratchPath("none"), 9, &text), "No such file");
  REFUSED(LaminaTextRead(PETSC_COMM_WORLD, "-test", ScratchPath(""), 1 << 20, &text), "directory");
  REFUSED(LaminaTextRead(PETSC_COMM_WORLD, "-test", ScratchFile("ten", "0123456789"), 9, &text),
          "limit of 9");
  REFUSED(LaminaTextRead(PETSC_COMM_WORLD, "-test", "/dev/zero", 1 << 29, &text), "not a text file");
}

TEST(numbers_are_short_and_read_back_exactly)
{
  static const struct {
    double value;
    const char *text;
  } cases[] = {{0, "0"},
               {0.1, "0.1"},
               {-64, "-64"},
               {1e6, "1000000"},
               {1e-4, "0.0001"},
               {6.1e-5, "6.1e-5"},
               {1e23, "1e23"},
               {0.1 + 0.2, "0.30000000000000004"},
               {1.0 / 3, "0.3333333333333333"},
               {1 - 1e-12, "0.999999999999"},
               {-DBL_MAX, "-1.7976931348623157e308"},
               {INFINITY, "inf"},
               {NAN, "nan"}};
  uint64_t bits = 1;

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    assert_string_equal(LaminaNumberFormat(cases[i].value).text, cases[i].text);
  for (int i = 0; i < 20000; i++) {
    double value;
    bits = bits * 6364136223846793005U + 1442695040888963407U;
    memcpy(&value, &bits, sizeof(value));
    if (i % 2) value = ldexp((double)(bits >> 11), i % 80 - 72);
    if (isfinite(value)) NEAR(strtod(LaminaNumberFormat(value).text, NULL), value, 0);
  }
}

TEST(json_stays_valid)
{
  char text[64] = "";
  FILE *const stream = fmemopen(text, sizeof(text), "w");

  LaminaPrintJsonString(stream, "\"\\\n\tπ\xff\xcf");
  LaminaPrintJsonNumber(stream, NAN);
  fclose(stream);
  assert_string_equal(text, "\"\\\"\\\\\\n\\u0009π\\ufffd\\ufffd\"null");
}

static PetscErrorCode WriteText(FILE *stream, void *text)
{
  if (stream) fputs(text, stream);
  PetscCheck(strcmp(text, "half") != 0, PETSC_COMM_WORLD, PETSC_ERR_LIB, "gave up");
  return PETSC_SUCCESS;
}

TEST(a_failure_leaves_the_old_file_and_nothing_else)
{
  const char *const path = ScratchFile("kept", "old");
  const int files = ScratchCount();
  struct rlimit usual;

  OK(LaminaFileCheck(PETSC_COMM_WORLD, "-test", path));
  REFUSED(LaminaFileWrite(PETSC_COMM_WORLD, "-test", path, WriteText, "half"), "gave up");
  /* The size limit stands in for a full disk. */
  getrlimit(RLIMIT_FSIZE, &usual);
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
  const PetscErrorCode code = LaminaFileWrite(PETSC_COMM_WORLD, "-test", path, WriteText, "too much");
  setrlimit(RLIMIT_FSIZE, &usual);
  REFUSED(code, "File too large");
  CheckContents(path, "old");
  assert_int_equal(ScratchCount(), files);
}

TEST(links_and_permissions_survive)
{
  const char *const target = ScratchPath("target"), *const link = ScratchPath("link");
  struct stat status;

  if (PetscGlobalRank == 0) assert_int_equal(symlink("target", link), 0);
  OK(LaminaFileWrite(PETSC_COMM_WORLD, "-test", link, WriteText, "first"));
  if (PetscGlobalRank == 0) chmod(target, 0640);
  OK(LaminaFileWrite(PETSC_COMM_WORLD, "-test", link, WriteText, "second"));
  CheckContents(target, "second");
  assert_true(!lstat(link, &status) && S_ISLNK(status.st_mode));
  assert_true(!stat(target, &status) && (status.st_mode & 0777) == 0640);
}

static PetscErrorCode WriteLocale(FILE *stream, void *ctx)
{
  (void)ctx;
  if (stream)
    fputs(uselocale((locale_t)0) == LC_GLOBAL_LOCALE ? "the host's" : localeconv()->decimal_point, stream);
  return PETSC_SUCCESS;
}

TEST(files_do_not_follow_the_hosts_locale)
{
  const char *const path = ScratchPath("locale");

  OK(LaminaFileWrite(PETSC_COMM_WORLD, "-test", path, WriteLocale, NULL));
  CheckContents(path, ".");
  assert_true(uselocale((locale_t)0) == LC_GLOBAL_LOCALE);
}

TEST(bad_paths_are_refused_on_every_rank)
{
  REFUSED(LaminaFileCheck(PETSC_COMM_WORLD, "-test", ScratchPath("none/u.csv")), "No such file");
  REFUSED(LaminaFileCheck(PETSC_COMM_WORLD, "-test", ScratchPath("")), "directory");
  REFUSED(LaminaFileWrite(PETSC_COMM_WORLD, "-test", "/dev/full", WriteText, "text"), "No space left");
}

TEST_MAIN(cmocka_unit_test(every_encoding_gives_the_same_text), cmocka_unit_test(binary_data_is_not_text),
          cmocka_unit_test(unreadable_files_are_refused_on_every_rank),
          cmocka_unit_test(numbers_are_short_and_read_back_exactly), cmocka_unit_test(json_stays_valid),
          cmocka_unit_test(a_failure_leaves_the_old_file_and_nothing_else),
          cmocka_unit_test(links_and_permissions_survive),
          cmocka_unit_test(files_do_not_follow_the_hosts_locale),
          cmocka_unit_test(bad_paths_are_refused_on_every_rank))
