/* Answers -help, -version and -problem list. */
#include "cli/cli.h"
#include <signal.h>
#include <slepcversion.h>
#include <strings.h>

static const char opening[] =
    "lamina solves, on an interval or a rectangle and with layers as thin as 1e-12,\n"
    "\n"
    "    -div(diffusion grad u) + convection . grad u + reaction u = source\n"
    "\n"
    "Unless a mesh or an element space is given it chooses them to meet -tol. Examples:\n"
    "\n"
    "  lamina -eps 1e-10 -convection '2+cos(pi*x)' -reaction 1 -source 'exp(x)' -eval 0.5 -output u.svg\n"
    "  lamina -eps 1e-6 -source '1-u^3' -left 0 -right 'ux=0' -json\n"
    "  lamina -domain 0,1,0,1 -eps 1e-4 -reaction 1 -source 'x*y' -tol 1e-3 -output u.vts\n"
    "  lamina -convection 1 -source 1 -mesh_type shishkin -sweep 'eps=1e-4,1e-8;mesh_n=32,64,128'\n";

static const char closing[] =
    "\n"
    "Formulas\n"
    "  + - * / ^, comparisons, if(c,a,b), min max abs sign sqrt exp expm1 log log1p log10 erf erfc, the\n"
    "  trigonometric and hyperbolic functions and their inverses, pi, parameters, x and y. xl and xr are\n"
    "  x-a and b-x without rounding loss. A source may use u, ux and uy. Put formulas in quotes.\n"
    "\n"
    "Also\n"
    "  -options_file PATH           read options from a plain or YAML file\n"
    "  -problem list, -version      the gallery of test problems, the version\n"
    "  -ksp_*, -pc_*, -snes_*, -eps_*, -svd_*, -log_view and PETSc's other options; -help petsc solves\n"
    "  the problem and lists those that apply\n"
    "\n"
    "Exit code: 0 solved, 2 inaccurate or failed, 1 bad input or an I/O error.\n";

static PetscErrorCode PrintHelp(PetscBool whole)
{
  PetscFunctionBegin;
  signal(SIGPIPE, SIG_DFL); /* so that "lamina -help | head" ends quietly */
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", opening));
  if (whole) PetscCall(LaminaOptionsPrintHelp(PETSC_COMM_WORLD, stdout));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", whole ? closing : "\nlamina -help lists the options.\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Is(const char value[], const char word[])
{
  return (PetscBool)(value && !strcasecmp(value, word));
}

PetscErrorCode AnswerQuestion(PetscOptions typed, PetscBool bare, PetscBool *answered)
{
  const char *topic = NULL, *problem = NULL;
  PetscBool help, short_help, version;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(typed, NULL, "-help", &topic, &help));
  PetscCall(PetscOptionsHasName(typed, NULL, "-h", &short_help));
  PetscCall(PetscOptionsHasName(typed, NULL, "-version", &version));
  PetscCall(PetscOptionsFindPair(typed, NULL, "-problem", &problem, NULL));
  *answered = PETSC_TRUE;
  if (Is(topic, "petsc")) {
    PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
    *answered = PETSC_FALSE;
  } else if (help || short_help || bare) PetscCall(PrintHelp((PetscBool)!bare));
  else if (version)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "lamina %s (PETSc %d.%d.%d, SLEPc %d.%d.%d)\n", LAMINA_VERSION,
                          PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR,
                          SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR, SLEPC_VERSION_SUBMINOR));
  else if (Is(problem, "list")) PetscCall(LaminaGalleryView(PETSC_VIEWER_STDOUT_WORLD));
  else *answered = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
