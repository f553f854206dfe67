/* Put before every file that clang-tidy reads. PETSc's error macros return whatever PetscError()
   does, which the analyzer supposes may be success; these say what really happens, and are quicker
   to analyse. */
#include <petscsys.h>

#undef PetscCall
#undef PetscCallMPI
#undef SETERRQ

void TidyReport(MPI_Comm comm, int code, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
/* A failure in a callee ends the path: like PETSc, Lamina does not unwind after running out of memory. */
void TidyFail(void) __attribute__((noreturn));

#define PetscCall(...) ((__VA_ARGS__) ? TidyFail() : (void)0)
#define PetscCallMPI(...) PetscCall(__VA_ARGS__)
#define SETERRQ(comm, code, ...) return (TidyReport(comm, code, __VA_ARGS__), PETSC_ERR_LIB)
