# The policies against their naive models, under the sanitizers.

build/policy_test: $(wildcard test/policy/*.[ch]) test/tap.h $(SANITIZED_POLICIES)
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) $(filter %.c %.o,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/policy_test
