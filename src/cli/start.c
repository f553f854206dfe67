/* Prepares the process, and starts PETSc with the options of the command line. */
#include "cli/cli.h"
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

/* Open MPI spends 0.35 s looking for networks and starting a daemon, which a run on one machine does
   not need. The user's own settings win. */
static void SpareTheNetwork(void)
{
  const char *const ranks = getenv("OMPI_COMM_WORLD_SIZE");
  const char *const here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");

  if (ranks && here && !strcmp(ranks, here)) setenv("OMPI_MCA_pml", "ob1", 0);
  if (ranks || getenv("PMIX_RANK") || getenv("PMI_RANK")) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0); /* isolated runs would race for one folder */
  setenv("UCX_TLS", "self", 0);                        /* MPICH would listen on a port */
  setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
}

void PrepareProcess(void)
{
  /* The next file opened would take the place of a closed stream. Writes to this one fail. */
  for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) _exit(EXIT_REFUSED);
  /* mpiexec poses as a terminal, which would cost a sweep a write for each row. Results flush themselves. */
  static char buffer[1 << 16];
  (void)setvbuf(stdout, buffer, _IOFBF, sizeof(buffer));
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  SpareTheNetwork();
}

/* Copy the unread options into the default database. One that PETSc has read stays read in both. */
static PetscErrorCode CopyToDefault(PetscOptions typed)
{
  char **names, **values, name[PETSC_MAX_OPTION_NAME];
  PetscBool read;
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(PetscOptionsLeftGet(typed, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    snprintf(name, sizeof(name), "-%s", names[i]);
    read = PETSC_FALSE;
    if (PetscInitializeCalled) PetscCall(PetscOptionsUsed(NULL, names[i], &read));
    PetscCall(PetscOptionsSetValue(NULL, name, values[i]));
    if (!read) continue;
    PetscCall(PetscOptionsHasName(NULL, NULL, name, &read));
    PetscCall(PetscOptionsHasName(typed, NULL, name, &read));
  }
  PetscCall(PetscOptionsLeftRestore(typed, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StartWithArguments(int argc, char *argv[], PetscOptions *typed)
{
  static const char *const questions[] = {"-help", "-h", "-version"};
  /* PETSc keeps these arguments, and looks for -skip_petscrc nowhere else. */
  static char skip[] = "-skip_petscrc", *words[3], **arguments = words;
  static int count = 1;
  PetscBool found;
  PetscInt unread;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(typed));
  PetscCall(LaminaOptionsInsertArguments(MPI_COMM_WORLD, *typed, argc, argv));
  /* A file that was cut to nothing must not pass for the default problem, whose solution is 0. */
  PetscCall(PetscOptionsAllUsed(*typed, &unread));
  PetscCall(PetscOptionsHasName(*typed, NULL, "-help", &found)); /* which PETSc marks as read at once */
  PetscCheck(argc < 2 || unread > 0 || found, MPI_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-options_file: the file holds no options");
  /* Marked as read, they are not passed on for PETSc to answer. */
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(questions); i++)
    PetscCall(PetscOptionsHasName(*typed, NULL, questions[i], &found));
  words[0] = argv[0];
  PetscCall(PetscOptionsHasName(*typed, NULL, skip, &found));
  if (found) words[count++] = skip;
  /* PETSc would answer a hang-up with a trace, and from 3.20 list unused options on standard output. */
  PetscCall(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
  PetscCall(PetscOptionsSetValue(NULL, "-options_left", "0"));
  /* Before, for the options that PETSc reads as it starts; after, to override those of the environment */
  PetscCall(CopyToDefault(*typed));
  PetscCall(LaminaInitialize(&count, &arguments, NULL));
  PetscCall(CopyToDefault(*typed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
