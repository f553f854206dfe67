# make test, make sanitize, make lint and make format

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))
# Every other C file in tests/unit is a helper that any test may call.
TEST_HELPERS := $(call objects,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))

$(BUILD)/obj/helpers.a: $(TEST_HELPERS)
	@rm -f $@
	@$(AR) rcsT $@ $^

# Not looking into the hundred libraries behind PETSc saves most of the time of each link.
$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/obj/helpers.a $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ -Wl,--allow-shlib-undefined $(LIBS) -lcmocka

test-programs: $(PROGRAM) $(UNIT_TESTS) $(EXAMPLES)

test:
	$(NEED) build test
	@echo "Building the library, the program, the tests and the examples"
	@$(MAKE) -s $(IN_PARALLEL) test-programs
	@$(PYTHON) tests/run.py --build $(BUILD) $(TEST_FLAGS) $(TESTS)

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# The sanitizers' own code makes gcc warn of faults that are not there.
sanitize:
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g1 -w $(SANITIZERS)' TEST_FLAGS=--sanitized

FILES ?= $(sort $(shell find include src examples tests -name '*.[ch]'))

format:
	clang-format -i $(FILES)

lint:
	$(NEED) build test lint
	@clang-format --dry-run --Werror $(FILES)
	@$(MAKE) -s -k $(IN_PARALLEL) $(addprefix tidy/,$(filter %.c,$(FILES))) tidy/

tidy/: ;
tidy/%: FORCE
	@report=$$(clang-tidy --quiet $* -- $(SOURCE_FLAGS) -fopenmp-simd -include tests/tidy.h 2>&1) || \
	  { echo "$$report" $(if $(VERBOSE),,| grep -A1 -e error: -e Error); exit 1; }

.PHONY: test test-programs sanitize format lint
