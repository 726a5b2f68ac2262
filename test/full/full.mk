# What the torture runs load into their servers.

build/failing_writes.so build/canary.so: build/%.so: test/full/%.c
	@mkdir -p build
	$(CC) $(CFLAGS) $(CPPFLAGS) -fvisibility=default -shared $< -ldl -o $@

test-programs: build/failing_writes.so build/canary.so
