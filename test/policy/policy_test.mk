# The policies against their naive models, under the sanitizers.

build/policy_test: $(wildcard test/policy/*.[ch] pgext/policy/*.[ch])
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) $(filter %.c,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/policy_test
.PHONY: test-programs
