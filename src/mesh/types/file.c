/* Nodes from a text file. It is read at the first set-up, and every rank keeps all its nodes. */
#include "base/text.h"
#include "mesh/nodefile.h"
#include "mesh/object.h"
#include "mesh/types/types.h"

#define MAX_FILE_BYTES 500000000

typedef struct {
  char *path;
  LaminaNodeList list; /* empty until the file is read */
} File;

static PetscErrorCode Destroy(void *data)
{
  File *const file = data;

  PetscFunctionBegin;
  PetscCall(PetscFree(file->path));
  PetscCall(PetscFree(file->list.x));
  *file = (File){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromOptions(LaminaMesh mesh, void *data)
{
  const char *path = NULL;

  PetscFunctionBegin;
  (void)data;
  PetscCall(LaminaOptionsString((PetscObject)mesh, "-mesh_file", LAMINA_MESH_FILE_HELP, &path, NULL));
  if (path) PetscCall(LaminaMeshSetFile(mesh, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const File *const file = data;

  return PetscViewerASCIIPrintf(viewer, "from %s\n", file->path);
}

static PetscErrorCode Read(MPI_Comm comm, File *file)
{
  char *text, message[LAMINA_MESSAGE_SIZE];

  PetscFunctionBegin;
  PetscCheck(file->path, comm, PETSC_ERR_USER_INPUT, "-mesh_type file: name the file with -mesh_file");
  PetscCall(LaminaTextRead(comm, "-mesh_file", file->path, MAX_FILE_BYTES, &text));
  PetscCall(LaminaNodeFileParse(text, &file->list, message));
  PetscCall(PetscFree(text));
  PetscCheck(!message[0], comm, PETSC_ERR_USER_INPUT, "-mesh_file %.200s: %s", file->path, message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Spreadsheets keep 15 digits. A node that is near the end only because the mesh is fine will not do. */
static PetscBool IsEnd(PetscReal node, PetscReal neighbour, PetscReal end, const LaminaMeshPlan *plan)
{
  return (PetscBool)(fabs(node - end) <=
                     fmin(1e-14 * (fabs(plan->left.x) + fabs(plan->right.x)), 1e-3 * fabs(neighbour - node)));
}

static PetscErrorCode SetUp(LaminaMesh mesh, void *data, LaminaMeshPlan *plan)
{
  MPI_Comm comm = PetscObjectComm((PetscObject)mesh);
  File *const file = data;
  const LaminaNodeList *const list = &file->list;

  PetscFunctionBegin;
  if (!list->count) PetscCall(Read(comm, file));
  const PetscInt n = plan->elements = list->count - 1;
  PetscCheck(IsEnd(list->x[0], list->x[1], plan->left.x, plan), comm, PETSC_ERR_USER_INPUT,
             "-mesh_file %.200s: line %" PetscInt_FMT
             ": the first node is %.16g, but -domain starts at %.16g%s",
             file->path, list->first_line, list->x[0], plan->left.x,
             list->title_line && list->title_line == list->first_line - 1
                 ? "; the line above is not a finite number, and was taken for a title"
                 : "");
  PetscCheck(IsEnd(list->x[n], list->x[n - 1], plan->right.x, plan), comm, PETSC_ERR_USER_INPUT,
             "-mesh_file %.200s: line %" PetscInt_FMT ": the last node is %.16g, but -domain ends at %.16g",
             file->path, list->last_line, list->x[n], plan->right.x);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Nodes(void *data, const LaminaMeshPlan *plan, PetscInt first, PetscInt count,
                            LaminaCoordinate nodes[])
{
  const File *const file = data;

  for (PetscInt i = 0; i < count; i++) nodes[i] = (LaminaCoordinate){file->list.x[first + i], 0};
  if (first == 0) nodes[0] = plan->left;
  if (first + count > plan->elements) nodes[count - 1] = plan->right;
  return PETSC_SUCCESS;
}

PetscErrorCode LaminaMeshCreate_File(LaminaMeshOps *ops)
{
  *ops = (LaminaMeshOps){
      .setfromoptions = SetFromOptions, .view = View, .destroy = Destroy, .setup = SetUp, .nodes = Nodes};
  return PetscCalloc(sizeof(File), &ops->data);
}

PetscErrorCode LaminaMeshSetFile(LaminaMesh mesh, const char path[])
{
  PetscFunctionBegin;
  PetscCheck(path, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "-mesh_file: the path is null");
  PetscCall(LaminaMeshSetType(mesh, "file"));
  File *const file = mesh->type.data;
  PetscCall(Destroy(file));
  PetscCall(PetscStrallocpy(path, &file->path));
  mesh->placed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
