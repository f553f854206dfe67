/* Each fuzz_*.c gives FuzzText(); driver.c turns it into a libFuzzer program. */
#ifndef LAMINA_TESTS_FUZZ_H
#define LAMINA_TESTS_FUZZ_H

#include "base/base.h"

/* The text may be overwritten. Refusing it is fine; a crash, a leak or a hang is not. */
void FuzzText(char text[]);
/* Does the target read a file, which is decoded first, rather than an argument? */
extern const PetscBool fuzz_reads_file;

#endif
