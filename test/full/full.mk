# What the long runs load into their servers, and run beside them.

build/failing_writes.so build/canary.so: build/%.so: test/full/%.c
	@mkdir -p build
	$(CC) $(CFLAGS) $(CPPFLAGS) -fvisibility=default -shared $< -ldl -o $@

test-programs: build/failing_writes.so build/canary.so

# PostgreSQL is built with -fwrapv, which would hide signed overflow.
build/terabyte: test/full/terabyte.c $(POLICY_SOURCES) $(HEADERS_OF_EXTENSION)
	@mkdir -p build
	$(FRONTEND_CC) -fno-wrapv -fsanitize=undefined -fno-sanitize-recover=all \
		$(filter %.c,$^) $(FRONTEND_LIBS) -o $@
