# The adaptive policy's behaviour under the sanitizers, and its workloads as traces for bpsim.

ADAPTIVE_TEST_SOURCES = $(filter-out %/trace.c,$(wildcard test/adaptive/*.[ch]))

build/adaptive_test: $(ADAPTIVE_TEST_SOURCES) test/tap.h $(SANITIZED_POLICIES)
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) -pthread $(filter %.c %.o,$^) $(FRONTEND_LIBS) -o $@

build/synthetic_trace: test/adaptive/trace.c $(wildcard test/adaptive/workloads.[ch]) pgext/policy/page.h
	@mkdir -p build
	$(FRONTEND_CC) $(filter %.c,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/adaptive_test build/synthetic_trace
