# make            the library and the program, in build/
# make demo       install missing Debian packages, build, and solve a problem
# make test       install missing Debian packages, build, and run the tests (TESTS=word picks some)
# make papers     the tables and figures of the papers
# make bench      the benchmarks
# make install    under PREFIX and DESTDIR; also uninstall, dist and clean
# make lint       clang-format and clang-tidy (FILES=... picks some); make format mends the layout
# make sanitize   the tests under AddressSanitizer and UndefinedBehaviorSanitizer
# make fuzz       libFuzzer on the parsers, for FUZZ_SECONDS each
# make released   the ABI, the examples and the program's tests of earlier releases, against this build
# Settings (docs/install.md) go on the command line, in the environment or in local.mk.
-include local.mk
include petscconf/variables.mk

BUILD ?= build
JOBS ?= $(shell nproc 2>/dev/null || echo 2)
PYTHON ?= python3
LIBRARY := $(BUILD)/lib/liblamina.so
ARCHIVE := $(BUILD)/obj/liblamina.a
PROGRAM := $(BUILD)/bin/lamina
# ccache does not cache what is built with a precompiled header.
PRECOMPILED := $(if $(findstring ccache,$(CC)),,$(BUILD)/precompiled.h)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$1)
LIBRARY_OBJECTS := $(call objects,$(sort $(shell find src -name '*.c' -not -path 'src/cli/*')))
PROGRAM_OBJECTS := $(call objects,$(wildcard src/cli/*.c))
EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))

LINK = $(CC) $(CFLAGS) $(LDFLAGS) -o $@
# For a program one folder below $(BUILD) that uses only the public API. PETSc comes first, so that
# the loader finds its many symbols without a search of Lamina's other libraries.
LINK_CLIENT = $(LINK) $(filter %.o,$^) $(PETSC_LIBS) -L$(BUILD)/lib -llamina -Wl,-rpath,'$$ORIGIN/../lib' $(LIBS)
NEED = @PETSC_DIR='$(PETSC_DIR)' SLEEF='$(if $(filter file,$(origin SLEEF)),,$(SLEEF))' sh petscconf/packages.sh
# A second make sees the packages that the first installed, and uses every core unless told otherwise.
IN_PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

all: $(PROGRAM)

examples: $(EXAMPLES)

demo:
	$(NEED) build
	@$(MAKE) -s $(IN_PARALLEL) all
	$(PROGRAM) -eps 1e-10 -convection '2+cos(pi*x)' -reaction 1 -source 'exp(x)' -eval 0.5 \
	  -output $(BUILD)/demo.csv,$(BUILD)/demo.svg

clean:
	rm -rf $(BUILD)

# Every object depends on this file, which changes when the compiler or the flags do.
$(BUILD)/settings: FORCE
	$(if $(MISSING),$(error Not found: $(MISSING). On Debian, `make demo` installs what is missing; \
	  elsewhere see docs/install.md))
	@mkdir -p $(@D)
	@settings='$(subst ',,$(CC) $(ALL_CFLAGS) $(LDFLAGS) $(LIBS))'; \
	if [ "$$settings" != "$$(cat $@ 2>/dev/null)" ]; then \
	  $(CC) $(SOURCE_FLAGS) -E -Wfatal-errors include/lamina/compat.h >/dev/null && echo "$$settings" >$@; fi

# A compiler that cannot use the precompiled form reads the copy beside it.
$(BUILD)/precompiled.h: petscconf/precompiled.h $(BUILD)/settings
	@cp $< $@
	$(CC) $(ALL_CFLAGS) -x c-header -c $@ -o $@.gch

$(BUILD)/obj/%.o: %.c $(BUILD)/settings $(PRECOMPILED)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(addprefix -include ,$(PRECOMPILED)) -MMD -MP -c $< -o $@

# Hidden visibility is not enough: gcc exports every function that it compiles for several vector widths.
$(BUILD)/exports.map: $(wildcard include/lamina/*.h)
	@mkdir -p $(@D)
	@{ echo '{ global:'; sed -n 's/^LAMINA_EXTERN [^(]*\b\(Lamina[A-Za-z0-9]*\)(.*/\1;/p' $^; echo 'local: *; };'; } >$@

$(LIBRARY).$(VERSION): $(LIBRARY_OBJECTS) $(BUILD)/exports.map
	@mkdir -p $(@D)
	$(LINK) -shared -Wl,-soname,liblamina.so.$(ABI),--version-script,$(BUILD)/exports.map $(LIBRARY_OBJECTS) $(LIBS)

$(LIBRARY): $(LIBRARY).$(VERSION)
	@ln -sf $(<F) $@.$(ABI)
	@ln -sf $(@F).$(ABI) $@

# The unit tests link the archive, to reach what the shared library hides.
$(ARCHIVE): $(LIBRARY_OBJECTS)
	@rm -f $@
	@$(AR) rcsT $@ $^

$(PROGRAM): $(PROGRAM_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK_CLIENT)

$(BUILD)/examples/%: $(BUILD)/obj/examples/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK_CLIENT)

include petscconf/install.mk tests/rules.mk $(wildcard tests/*/rules.mk)

.SECONDARY:
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all examples demo clean FORCE
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
