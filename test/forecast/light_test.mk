# The light forecast against true pools, under the sanitizers.

build/light_test: $(wildcard test/forecast/light*.[ch] pgext/forecast/light*.[ch] pgext/policy/*.[ch])
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) -pthread $(filter %.c,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/light_test
.PHONY: test-programs
