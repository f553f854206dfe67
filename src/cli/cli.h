/* The parts of the lamina program, which uses only the public API. */
#ifndef LAMINA_SRC_CLI_H
#define LAMINA_SRC_CLI_H

#include <lamina.h>

enum { EXIT_SOLVED = 0, EXIT_REFUSED = 1, EXIT_UNSOLVED = 2 };

/* Set up the process for a quick start of MPI, and for write errors that can be reported. */
void PrepareProcess(void);

/* Start PETSc and SLEPc with the options of the arguments and their files. *typed holds just these,
   without those of the environment; the caller destroys it, after an error too. */
PetscErrorCode StartWithArguments(int argc, char *argv[], PetscOptions *typed);

/* Keep the message of each error, in place of PETSc's trace. */
PetscErrorCode CatchErrors(void);
/* The exit code of all ranks; one of them prints the message of an error. Ends the job if some ranks
   failed while the others wait for them. */
int AgreeOnExit(MPI_Comm comm, PetscErrorCode error, int code);

/* Answer -help, -version or -problem list, if one is asked for. */
PetscErrorCode AnswerQuestion(PetscOptions typed, PetscBool bare, PetscBool *answered);

/* Once PETSc runs */
PetscErrorCode ReplaceUnsafeTypes(void);

#endif
