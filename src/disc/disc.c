/* The LaminaDisc class: its types, life cycle, settings and set-up. */
#include "base/quadrature.h"
#include "disc/types.h"
#include "options/registry.h"

static PetscErrorCode RegisterBuiltIn(void)
{
  PetscFunctionBegin;
  PetscCall(LaminaDiscRegister("galerkin", LaminaDiscCreate_Galerkin));
  PetscCall(LaminaDiscRegister("supg", LaminaDiscCreate_SUPG));
  PetscCall(LaminaDiscRegister("fitted", LaminaDiscCreate_Fitted));
  PetscCall(LaminaDiscRegister("bubble", LaminaDiscCreate_Bubble));
  PetscCall(LaminaDiscRegister("bessel", LaminaDiscCreate_Bessel));
  PetscCall(LaminaDiscRegister("subset", LaminaDiscCreate_Subset));
  PetscCall(LaminaDiscRegister("ritz_subset", LaminaDiscCreate_RitzSubset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static LaminaRegistry registry = {.option = "-disc_type",
                                  .help = "element space [galerkin on a given mesh]",
                                  .register_built_in = RegisterBuiltIn};

PetscErrorCode LaminaDiscRegister(const char type[], LaminaDiscCreateFn *create)
{
  return LaminaRegistryAdd(&registry, type, (LaminaConstructorFn *)create);
}

static const char *TypeName(LaminaDisc disc)
{
  return ((PetscObject)disc)->type_name;
}

static PetscInt64 latest_version;

static PetscErrorCode DropType(LaminaDisc disc)
{
  PetscFunctionBegin;
  if (disc->type.destroy) PetscCall(disc->type.destroy(disc->type.data));
  PetscCall(PetscFree(disc->type.data));
  PetscCall(PetscObjectChangeTypeName((PetscObject)disc, NULL));
  disc->type = (LaminaDiscOps){0};
  disc->plan = (LaminaDiscPlan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChangeType(LaminaDisc disc, const char type[])
{
  MPI_Comm comm = PetscObjectComm((PetscObject)disc);
  LaminaConstructorFn *create;

  PetscFunctionBegin;
  if (LaminaObjectHasType((PetscObject)disc, type)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaRegistryFind(&registry, (PetscObject)disc, type, &create));
  PetscCall(DropType(disc));
  disc->type_given = PETSC_FALSE;
  disc->version = ++latest_version;
  PetscCall(((LaminaDiscCreateFn *)create)(&disc->type));
  PetscCheck(disc->type.shapes, comm, PETSC_ERR_ARG_WRONG, "The element space '%s' has no `shapes` callback",
             type);
  PetscCheck(!disc->type.residual || (disc->type.start && disc->type.evaluate), comm, PETSC_ERR_ARG_WRONG,
             "The element space '%s' has `residual`, and so needs `start` and `evaluate` too", type);
  PetscCall(PetscObjectChangeTypeName((PetscObject)disc, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscCreate(MPI_Comm comm, LaminaDisc *disc)
{
  LaminaDisc created;

  PetscFunctionBegin;
  PetscCheck(disc, comm, PETSC_ERR_ARG_NULL, "Argument 'disc' is null");
  PetscCall(LaminaInitializePackage());
  PetscCall(PetscHeaderCreate(created, LAMINA_DISC_CLASSID, "LaminaDisc", "Element space", "Lamina", comm,
                              LaminaDiscDestroy, LaminaDiscView));
  created->degree = 1;
  *disc = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscDestroy(LaminaDisc *disc)
{
  PetscFunctionBegin;
  if (!disc || !*disc) PetscFunctionReturn(PETSC_SUCCESS);
  LaminaCheckHandle(*disc, LAMINA_DISC_CLASSID);
  if (--((PetscObject)*disc)->refct == 0) {
    PetscCall(PetscObjectDereference((PetscObject)(*disc)->second_axis));
    PetscCall(DropType(*disc));
    PetscCall(PetscHeaderDestroy(disc));
  }
  *disc = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetOptionsPrefix(LaminaDisc disc, const char prefix[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)disc, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetFromOptions(LaminaDisc disc)
{
  PetscObject object = (PetscObject)disc;
  const char *type;
  PetscBool set;

  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCall(LaminaRegistryRead(&registry, object, &type));
  if (type) PetscCall(LaminaDiscSetType(disc, type));
  PetscCall(LaminaOptionsInt(object, "-disc_degree", "polynomial degree [1 on a given mesh]", 1,
                             LAMINA_MAX_DEGREE, &disc->degree, &set));
  if (set) disc->degree_given = PETSC_TRUE;
  PetscCall(LaminaOptionsInt(object, "-disc_quadrature",
                             "Gauss points an element [degree + 2, and more on a coarse mesh]", 0,
                             LAMINA_MAX_GAUSS, &disc->gauss_points, NULL));
  if (disc->type.setfromoptions) PetscCall(disc->type.setfromoptions(disc, disc->type.data));
  disc->from_options = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscView(LaminaDisc disc, PetscViewer viewer)
{
  PetscBool ascii;

  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm((PetscObject)disc), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectPrintClassNamePrefixType((PetscObject)disc, viewer));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  if (disc->plan.functions)
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "%" PetscInt_FMT " functions an element\n", disc->plan.functions));
  if (disc->type.view) PetscCall(disc->type.view(disc->type.data, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetType(LaminaDisc disc, const char type[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCheck(type, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Argument 'type' is null");
  PetscCall(ChangeType(disc, type));
  disc->type_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscGetType(LaminaDisc disc, const char *type[])
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  *type = TypeName(disc);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscGetTypeData(LaminaDisc disc, const char type[], void **data)
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCall(LaminaObjectCheckType((PetscObject)disc, type));
  *data = disc->type.data;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetDegree(LaminaDisc disc, PetscInt degree)
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCheck(degree >= 1 && degree <= LAMINA_MAX_DEGREE, PetscObjectComm((PetscObject)disc),
             PETSC_ERR_USER_INPUT, "-disc_degree: %" PetscInt_FMT " is not between 1 and %d", degree,
             LAMINA_MAX_DEGREE);
  disc->degree = degree;
  disc->degree_given = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscGetDegree(LaminaDisc disc, PetscInt *degree)
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  *degree = LaminaDiscDegree(disc);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetQuadrature(LaminaDisc disc, PetscInt points)
{
  PetscFunctionBegin;
  LaminaCheckHandle(disc, LAMINA_DISC_CLASSID);
  PetscCheck(points >= 0 && points <= LAMINA_MAX_GAUSS, PetscObjectComm((PetscObject)disc),
             PETSC_ERR_USER_INPUT, "-disc_quadrature: %" PetscInt_FMT " is not between 0 and %d", points,
             LAMINA_MAX_GAUSS);
  disc->gauss_points = points;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscChoose(LaminaDisc disc, const char type[], PetscInt degree)
{
  PetscFunctionBegin;
  if (!disc->type_given) PetscCall(ChangeType(disc, type));
  if (!disc->degree_given) disc->degree = degree;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* n + 1 points keep the order of the method. An element that is a good part of the domain gets up to 16
   more, since the data need not be nearly polynomial on it and a coarse mesh costs nothing anyway. */
static PetscErrorCode ChooseGaussPoints(LaminaDiscPlan *plan)
{
  enum { COARSE = 256 };
  const PetscInt elements = plan->mesh && plan->dimension == 1 ? LaminaMeshGetPart(plan->mesh)->elements : 0;
  LaminaCoordinate nodes[COARSE + 1];
  PetscReal longest = 0;

  PetscFunctionBegin;
  plan->gauss_points = plan->functions + 1;
  if (elements == 0 || elements > COARSE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LaminaMeshGetNodes(plan->mesh, 0, elements + 1, nodes));
  for (PetscInt e = 0; e < elements; e++)
    longest = PetscMax(longest, LaminaCoordinateDistance(nodes[e], nodes[e + 1]));
  /* The offset keeps rounding from deciding on the usual meshes. */
  plan->gauss_points +=
      (PetscInt)(16 * sqrt(longest / LaminaCoordinateDistance(nodes[0], nodes[elements])) + 0.01);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscSetUp(LaminaDisc disc, LaminaProblem problem, LaminaProblem line, LaminaMesh mesh,
                               LaminaIteration iteration)
{
  const LaminaProblemTraits *const traits = LaminaProblemGetTraits(problem);
  LaminaDiscPlan *const plan = &disc->plan;

  PetscFunctionBegin;
  if (!TypeName(disc)) PetscCall(ChangeType(disc, "galerkin"));
  /* The user may have changed its settings. */
  if (disc->type_given) disc->version = ++latest_version;
  *plan = (LaminaDiscPlan){.problem = line,
                           .mesh = mesh,
                           .dimension = traits->dimension,
                           .oblique = (PetscBool)(traits->dimension == 2),
                           .nonlinear = traits->nonlinear,
                           .iteration = iteration,
                           .degree = LaminaDiscDegree(disc),
                           .functions = LaminaDiscDegree(disc) + 1};
  for (PetscInt d = 0; d < 2 && plan->oblique; d++) {
    LaminaProblem axis;

    PetscCall(LaminaProblemGetAxisProblem(problem, d, &axis));
    if (LaminaProblemGetTraits(axis)->zero[LAMINA_CONVECTION]) plan->oblique = PETSC_FALSE;
  }
  if (disc->type.setup) PetscCall(disc->type.setup(disc, disc->type.data, plan));
  PetscCheck(plan->functions >= 2 && plan->functions <= LAMINA_MAX_DEGREE + 1,
             PetscObjectComm((PetscObject)disc), PETSC_ERR_ARG_OUTOFRANGE,
             "The element space '%s' has %" PetscInt_FMT " functions an element; 2 to %d are possible",
             TypeName(disc), plan->functions, LAMINA_MAX_DEGREE + 1);
  if (disc->gauss_points) plan->gauss_points = disc->gauss_points;
  if (!plan->gauss_points) PetscCall(ChooseGaussPoints(plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscCopy(LaminaDisc disc, LaminaDisc twin)
{
  PetscObject object = (PetscObject)disc;

  PetscFunctionBegin;
  twin->from_options = disc->from_options;
  twin->degree = disc->degree;
  twin->degree_given = disc->degree_given;
  twin->gauss_points = disc->gauss_points;
  if (!TypeName(disc)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ChangeType(twin, TypeName(disc)));
  twin->type_given = disc->type_given;
  if (twin->type.copy) PetscCall(twin->type.copy(disc->type.data, twin->type.data));
  else if (twin->type.setfromoptions && disc->from_options) {
    PetscCall(PetscObjectSetOptions((PetscObject)twin, object->options));
    PetscCall(PetscObjectSetOptionsPrefix((PetscObject)twin, object->prefix));
    PetscCall(twin->type.setfromoptions(twin, twin->type.data));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaminaDiscGetSecondAxis(LaminaDisc disc, LaminaDisc *second)
{
  PetscFunctionBegin;
  if (!disc->second_axis) PetscCall(LaminaDiscCreate(PetscObjectComm((PetscObject)disc), &disc->second_axis));
  *second = disc->second_axis;
  PetscCall(LaminaDiscCopy(disc, *second));
  PetscFunctionReturn(PETSC_SUCCESS);
}
