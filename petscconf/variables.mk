# Finds PETSc, SLEPc and the other libraries, and sets the flags. Nothing here may fail on a machine
# that lacks them, because `make demo` and `make test` install them first.

VERSION := $(shell sed -n 's/^.define LAMINA_VERSION "\(.*\)"/\1/p' include/lamina/base.h)
ABI := 0

# A PETSc built in place keeps its files under PETSC_ARCH; an installed one does not.
pc_folder = $(if $1,$(firstword $(dir $(wildcard $(foreach folder,$1/$(PETSC_ARCH) $1,\
  $(addprefix $(folder)/lib/pkgconfig/,$2))))))
PETSC_PC := $(call pc_folder,$(PETSC_DIR),petsc.pc PETSc.pc)
SLEPC_PC := $(call pc_folder,$(SLEPC_DIR),slepc.pc SLEPc.pc)
PKG_CONFIG ?= pkg-config
query = $(shell PKG_CONFIG_PATH="$(SLEPC_PC):$(PETSC_PC):$$PKG_CONFIG_PATH" $(PKG_CONFIG) $1 2>/dev/null)
found = $(call query,--exists $1 && echo yes)

MISSING := $(strip \
  $(if $(PETSC_DIR),$(if $(PETSC_PC),,PETSc-under-PETSC_DIR),$(if $(call found,petsc),,PETSc)) \
  $(if $(SLEPC_DIR),$(if $(SLEPC_PC),,SLEPc-under-SLEPC_DIR),$(if $(call found,slepc),,SLEPc)) \
  $(if $(call found,gsl),,GSL) $(if $(call found,yaml-0.1),,libyaml))

SLEEF ?= $(if $(call found,sleef),yes,no)
PRIVATE_PACKAGES := gsl yaml-0.1 $(if $(filter yes,$(SLEEF)),sleef)

PETSC_CC := $(or $(call query,--variable=ccompiler petsc),mpicc)
ifeq ($(origin CC),default)
CC := $(PETSC_CC)
endif
# An MPI wrapper shows its flags; a plain compiler must be given them.
MPI_WRAPPED := $(shell $(CC) -show 2>/dev/null)
MPI_FLAGS := $(or $(MPI_WRAPPED),$(shell $(PETSC_CC) -show 2>/dev/null),$(call query,--cflags --libs mpi-c))
MPI_CFLAGS := $(filter -I%,$(MPI_FLAGS))
MPI_LIBS := $(if $(MPI_WRAPPED),,$(filter -L% -l% -Wl%,$(MPI_FLAGS)))

comma := ,
PETSC_CFLAGS := $(filter -I%,$(call query,--cflags slepc petsc))
PETSC_LIBS := $(call query,--libs slepc petsc)
ifneq ($(PETSC_DIR)$(SLEPC_DIR),)
PETSC_LIBS += $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(PETSC_LIBS)))
endif
LAPACK_LIBS ?= -llapack
LIBS := $(PETSC_LIBS) $(call query,--libs $(PRIVATE_PACKAGES)) $(LAPACK_LIBS) $(MPI_LIBS) -lm

CFLAGS ?= -O2 -g1
# clang reports each loop that it leaves scalar; gcc misjudges PetscStrncpy() where that is inline.
FALSE_ALARM := $(if $(findstring clang,$(shell $(CC) --version 2>/dev/null)),pass-failed,stringop-truncation)
WARNINGS := -Wall -Wextra -Wmissing-prototypes -Wstrict-prototypes -Wshadow -Wno-$(FALSE_ALARM) $(if $(WERROR),-Werror)
SOURCE_FLAGS := -std=gnu11 -Iinclude -Isrc $(if $(filter yes,$(SLEEF)),-DLAMINA_HAVE_SLEEF) \
  $(patsubst -I%,-isystem %,$(PETSC_CFLAGS) $(MPI_CFLAGS) $(call query,--cflags $(PRIVATE_PACKAGES)))
ALL_CFLAGS = $(SOURCE_FLAGS) -fPIC -fvisibility=hidden -fno-semantic-interposition -fno-math-errno \
  -fopenmp-simd $(WARNINGS) $(CPPFLAGS) $(CFLAGS)
