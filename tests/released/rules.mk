# make released. The releases are unpacked and built under build/released.

# abidiff reads the types from full debug information. Optimisation changes no type, and would only take time.
ABI_CFLAGS := -O0 -g -w

released:
	$(NEED) build test released
	@$(MAKE) -s $(IN_PARALLEL) all
	@$(MAKE) -s $(IN_PARALLEL) BUILD=$(BUILD)/released/present CFLAGS='$(ABI_CFLAGS)' all
	@$(PYTHON) -B tests/released/check.py --build $(BUILD) $(TESTS) \
	  --make "$(MAKE) -s $(IN_PARALLEL) BUILD=build CC='$(CC)' CFLAGS='$(ABI_CFLAGS)'" \
	  --compile '$(CC) $(CFLAGS) $(LDFLAGS) $(PETSC_CFLAGS) $(MPI_CFLAGS)' --libraries '$(LIBS)'

.PHONY: released
