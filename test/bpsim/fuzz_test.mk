# The readers and the replay, fed with damaged traces under the sanitizers.

build/fuzz_test: test/bpsim/fuzz.c test/tap.h $(BPSIM_SOURCES)
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) -O0 $(filter-out bench/bpsim/main.c,$(filter %.c,$^)) $(FRONTEND_LIBS) -o $@

test-programs: build/fuzz_test
