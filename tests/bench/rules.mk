# make bench, or make bench BENCH='colnew startup'. Each tests/bench/bench_NAME.py is a benchmark.

BENCH_DRIVER = $(PYTHON) -B tests/bench/run.py --build $(BUILD) $(BENCH)

$(BUILD)/bench/%: $(BUILD)/obj/tests/bench/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK_CLIENT)

$(BUILD)/bench/empty: $(BUILD)/obj/tests/bench/empty.o
	@mkdir -p $(@D)
	$(LINK) $^ $(filter-out -lslepc%,$(PETSC_LIBS)) $(MPI_LIBS)

bench:
	$(NEED) build python3
	@$(BENCH_DRIVER) --list PACKAGES >/dev/null
	$(NEED) $$($(BENCH_DRIVER) --list PACKAGES)
	@$(MAKE) -s $(IN_PARALLEL) all $$($(BENCH_DRIVER) --list PROGRAMS)
	@$(BENCH_DRIVER)

.PHONY: bench
