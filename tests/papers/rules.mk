# make papers (PAPERS=word picks some). The unit tests call the same code to check each value.

PAPER_OBJECTS := $(call objects,$(filter-out %/main.c,$(wildcard tests/papers/*.c)))

$(BUILD)/obj/helpers.a: $(PAPER_OBJECTS)

$(BUILD)/obj/tests/papers/reference.o: private ALL_CFLAGS += -DREFERENCE_FOLDER='"$(CURDIR)/tests/papers/data"'

$(BUILD)/tests/papers: $(BUILD)/obj/tests/papers/main.o $(PAPER_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK_CLIENT)

papers:
	$(NEED) build
	@$(MAKE) -s $(IN_PARALLEL) $(BUILD)/tests/papers
	@mkdir -p $(BUILD)/papers
	@cd $(BUILD)/papers && ../tests/papers $(PAPERS)
	@echo "The tables and figures are in $(BUILD)/papers"

.PHONY: papers
