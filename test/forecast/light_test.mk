# The light forecast against true pools, under the sanitizers.

LIGHT_TEST_SOURCES = $(wildcard test/forecast/light*.[ch] pgext/forecast/light*.[ch])

build/light_test: $(LIGHT_TEST_SOURCES) test/tap.h $(SANITIZED_POLICIES)
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) -pthread $(filter %.c %.o,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/light_test
