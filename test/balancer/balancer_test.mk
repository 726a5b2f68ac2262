# The balancer, on made-up forecasts and on a simulated cache, without a server.

BALANCER_TEST_SOURCES = $(wildcard test/balancer/*.[ch] pgext/pool/balancer*.[ch] \
	$(addprefix pgext/forecast/,shadows.[ch] pool_shadows.[ch] light*.[ch]))

build/balancer_test: $(BALANCER_TEST_SOURCES) test/tap.h $(SANITIZED_POLICIES)
	@mkdir -p build
	$(FRONTEND_CC) $(SANITIZE) $(filter %.c %.o,$^) $(FRONTEND_LIBS) -o $@

test-programs: build/balancer_test
