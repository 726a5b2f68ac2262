# Libraries that the TAP tests load into their servers.

build/probes.so: test/module/probes.c test/module/interruptions.c $(HEADERS_OF_EXTENSION)
	@mkdir -p build
	$(CC) $(CFLAGS) $(CPPFLAGS) -shared $(filter %.c,$^) -o $@

build/next_version.so: pgext/server/hooks.c $(filter-out pgext/server/hooks.o,$(OBJS))
	@mkdir -p build
	$(CC) $(CFLAGS) $(CPPFLAGS) -include test/module/next_version.h -shared $^ -lm -o $@

build/slow_start.so: test/module/slow_start.c
	@mkdir -p build
	$(CC) $(CFLAGS) $(CPPFLAGS) -shared $< -ldl -o $@

test-programs: build/probes.so build/next_version.so build/slow_start.so
