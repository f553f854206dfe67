# make          the library and the program
# make test     build and run the tests
-include local.mk

BUILD ?= build
CC := $(if $(filter default,$(origin CC)),mpicc,$(CC))
CFLAGS ?= -O2 -g
PACKAGES := slepc petsc gsl sleef
DEPENDENCY_FLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES) mpi-c))
LIBS := $(shell pkg-config --libs $(PACKAGES)) -llapack -lm
ALL_CFLAGS = -std=gnu11 -fPIC -fvisibility=hidden -fno-math-errno -fopenmp-simd -Wall -Wextra \
  -Wmissing-prototypes -Wstrict-prototypes -Wshadow -Iinclude -Isrc $(DEPENDENCY_FLAGS) $(CFLAGS)

LIBRARY_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(shell find src -name '*.c' -not -path 'src/cli/*'))
PROGRAM_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard src/cli/*.c))

all: $(BUILD)/bin/lamina

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/lib/liblamina.so: $(LIBRARY_OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -shared -o $@ $^ $(LIBS)

# The unit tests link the archive, to reach what the shared library hides.
$(BUILD)/obj/liblamina.a: $(LIBRARY_OBJECTS)
	@rm -f $@
	@$(AR) rcsT $@ $^

$(BUILD)/bin/lamina: $(PROGRAM_OBJECTS) $(BUILD)/lib/liblamina.so
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -o $@ $(PROGRAM_OBJECTS) -L$(BUILD)/lib -llamina -Wl,-rpath,'$$ORIGIN/../lib' $(LIBS)

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/tests/unit/harness.o $(BUILD)/obj/liblamina.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -o $@ $^ $(LIBS) -lcmocka

.SECONDARY:
.PHONY: all
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
