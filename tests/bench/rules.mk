# make bench, or make bench BENCH='colnew startup'. Each tests/bench/bench_NAME.py is a benchmark.
# RECORD=1 writes the results into the manual.

BENCH_DRIVER = $(PYTHON) -B tests/bench/run.py --build $(BUILD) $(BENCH)

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK_CLIENT)

$(BUILD)/bench/empty: $(BUILD)/obj/tests/bench/empty.o
	@mkdir -p $(@D)
	$(LINK) $^ $(filter-out -lslepc%,$(PETSC_LIBS)) $(MPI_LIBS)

# It calls functions that the shared library does not export.
$(BUILD)/bench/dispatch: $(BUILD)/obj/tests/bench/dispatch.o $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) $^ -Wl,--allow-shlib-undefined $(LIBS)

# Scilab's libraries do not record that they need each other, so link all that its program does.
SCILAB_PROGRAM ?= /usr/bin/scilab-cli-bin
SCILAB_LIBRARIES ?= /usr/lib/scilab
$(BUILD)/bench/colnew: $(BUILD)/obj/tests/bench/colnew.o
	@mkdir -p $(@D)
	$(LINK) $^ -L$(SCILAB_LIBRARIES) -Wl,-rpath,$(SCILAB_LIBRARIES) \
	  -Wl,--no-as-needed,--allow-shlib-undefined,--disable-new-dtags \
	  $$(readelf -d $(SCILAB_PROGRAM) | sed -n 's/.*\[\(libsci.*\)\]/-l:\1/p') -lm

bench:
	$(NEED) build python3
	@$(BENCH_DRIVER) --list PACKAGES >/dev/null
	$(NEED) $$($(BENCH_DRIVER) --list PACKAGES)
	@$(MAKE) -s $(IN_PARALLEL) all $$($(BENCH_DRIVER) --list PROGRAMS)
	@$(BENCH_DRIVER) $(if $(RECORD),--record)

.PHONY: bench
