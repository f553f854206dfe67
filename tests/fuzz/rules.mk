# make fuzz. What a run has learnt stays in build/fuzz/corpus, and an input that fails goes beside it.

FUZZ_SECONDS ?= 120
FUZZERS ?= formula options mesh
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_SETTINGS := OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self \
  OMPI_MCA_orte_create_session_dirs=0 HWLOC_COMPONENTS=-gl,-opencl,-pci,-linuxio

$(BUILD)/fuzzers/%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/obj/tests/fuzz/driver.o $(ARCHIVE)
	@mkdir -p $(@D)
	$(LINK) -fsanitize=fuzzer $^ $(LIBS)

fuzz:
	$(NEED) build fuzz
	@OMPI_CC=clang MPICH_CC=clang $(MAKE) -s $(IN_PARALLEL) BUILD=$(FUZZ_BUILD) \
	  CFLAGS='-O1 -g1 $(SANITIZERS) -fsanitize=fuzzer-no-link' $(addprefix $(FUZZ_BUILD)/fuzzers/,$(FUZZERS))
	@for name in $(FUZZERS); do \
	  echo "Fuzzing the $$name parser for $(FUZZ_SECONDS) s"; mkdir -p $(FUZZ_BUILD)/corpus/$$name; \
	  $(FUZZ_SETTINGS) $(FUZZ_BUILD)/fuzzers/$$name -max_total_time=$(FUZZ_SECONDS) -timeout=25 -verbosity=0 \
	    -print_final_stats=1 -artifact_prefix=$(FUZZ_BUILD)/$$name- $(FUZZ_BUILD)/corpus/$$name \
	    tests/fuzz/seeds/$$name 2>$(FUZZ_BUILD)/$$name.log || { cat $(FUZZ_BUILD)/$$name.log; exit 1; }; \
	  sed -n 's/^stat::number_of_executed_units: *\(.*\)/  \1 inputs, no fault/p' $(FUZZ_BUILD)/$$name.log; \
	done

.PHONY: fuzz
