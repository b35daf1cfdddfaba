# make              builds the module for Lua 5.4 and LuaJIT, under .build/
# make demo         runs the main job on generated traffic
# make test         runs the specs under both interpreters; SPECS=FILE... picks some
# make system-test  installs the rock in three ways, and runs the examples and nginx on it
# make sanitize     runs the specs under AddressSanitizer and UBSan, and the hosts under ThreadSanitizer
# make fuzz         fuzzes the file readers for FUZZ_SECONDS
# make bench        measures the solvers beside NumPy, SciPy and SimPy; WORKLOADS=NAME... picks some
# make lint         checks style and runs clang-tidy; FILES=FILE... picks some
# make format       rewrites files in the project's style
# make rock         packs the last commit as .build/muxq-VERSION.src.rock
# make env          prints the variables that make `require("muxq")` find this checkout
# Each first installs the Debian packages that it lacks. LuaRocks drives `module` and `install-module`.

# One build: its folder, and its interpreter's headers.
FLAVOUR ?= lua5.4
BUILD = .build/$(FLAVOUR)
LUA = $(firstword $(subst -, ,$(FLAVOUR)))
LUA_CFLAGS ?= $(shell pkg-config --cflags $(LUA))

CFLAGS ?= -O2 -g
LIBFLAG ?= -shared
LANGUAGE = -std=c11 -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE -pthread -Wall -Wextra $(WERROR)
OWN_CFLAGS = $(LANGUAGE) -Icsrc -fPIC -fvisibility=hidden -fno-math-errno -ffp-contract=fast
LIBS = -llapacke -lfftw3_threads -lfftw3 -lpcap -lm
# Cached FFTW plans and fork handlers outlive a Lua state, so the module must stay mapped.
OWN_LDFLAGS = -pthread -Wl,-z,nodelete -Wl,--as-needed -Wl,--version-script=csrc/bind/exports.map

SOURCES := $(sort $(shell find csrc -name '*.c'))
OBJECTS = $(SOURCES:csrc/%.c=$(BUILD)/obj/%.o)
ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),)
OBJECTS += $(BUILD)/obj/simd-avx2.o $(BUILD)/obj/simd-avx512.o
endif
SIMD_avx2 = -mavx2 -mfma
SIMD_avx512 = -mavx512f -mfma
COMPILE = $(CC) $(CFLAGS) $(OWN_CFLAGS) $(VARIANT) $(LUA_CFLAGS) $(LIBRARY_CFLAGS) -MMD -MP -c $< -o $@
LINK_HOST = $(CC) $(CFLAGS) $(LANGUAGE) $(VARIANT) $(LUA_CFLAGS) $(filter %.c,$^) -o $@ \
  $(shell pkg-config --libs $(LUA))

INTERPRETERS ?= lua5.4 luajit
SPECS ?= spec
FILES ?= $(shell find csrc lua spec examples -name '*.[ch]' -o -name '*.lua')
STYLUA ?= $(or $(shell command -v stylua),.build/node_modules/.bin/stylua)
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
FUZZ_SECONDS ?= 60
ROCKSPEC := $(wildcard muxq-*.rockspec)
RELEASE := $(shell echo $(ROCKSPEC) | sed 's/-[0-9]*\.rockspec//')

# Arguments: the flavour; and for busted, the interpreter first.
module_path = LUA_PATH='$(CURDIR)/lua/?.lua;$(CURDIR)/lua/?/init.lua;;' \
  LUA_CPATH='$(CURDIR)/.build/$(1)/?.so;;'
busted = $(call module_path,$(2)) MUXQ_BUILD='$(CURDIR)/.build/$(2)' $(1) "$$(command -v busted)"

.PHONY: all module hosts fuzzers install-module demo test system-test sanitize fuzz bench lint format \
  rock env clean $(INTERPRETERS)
MAKEFLAGS += --no-print-directory

all: $(INTERPRETERS)

$(INTERPRETERS):
	@.ci/packages build $@
	@$(MAKE) module FLAVOUR=$@

module: $(BUILD)/muxq/core.so
	@:

$(BUILD)/muxq/core.so: $(OBJECTS) csrc/bind/exports.map
	@mkdir -p $(@D)
	@echo "link $@"
	@$(CC) $(LIBFLAG) $(OWN_LDFLAGS) $(VARIANT) $(LDFLAGS) $(OBJECTS) $(LIBRARY_LDFLAGS) $(LIBS) -o $@

$(BUILD)/obj/%.o: csrc/%.c
	@mkdir -p $(@D)
	@$(COMPILE)

$(BUILD)/obj/simd-avx2.o $(BUILD)/obj/simd-avx512.o: $(BUILD)/obj/simd-%.o: csrc/numeric/simd.c
	@mkdir -p $(@D)
	@$(COMPILE) $(SIMD_$*) -DMQ_SIMD_TABLE=mq_simd_$*

install-module: module
	mkdir -p '$(INST_LIBDIR)/muxq' '$(INST_LUADIR)'
	cp $(BUILD)/muxq/core.so '$(INST_LIBDIR)/muxq/'
	cp -R lua/muxq '$(INST_LUADIR)/'

hosts: module $(BUILD)/test-host $(BUILD)/example-host
	@:

$(BUILD)/test-host: $(wildcard spec/embed/*.[ch]) | module
	@$(LINK_HOST) -lfftw3_threads -lfftw3 -lm

$(BUILD)/example-host: examples/host.c | module
	@$(LINK_HOST)

demo: lua5.4
	@mkdir -p .build/demo
	@cd .build/demo && $(call module_path,lua5.4) lua5.4 ../../examples/size_buffer.lua

test:
	@.ci/packages build $(INTERPRETERS) test
	@$(foreach lua,$(INTERPRETERS),$(MAKE) hosts FLAVOUR=$(lua) && echo "specs under $(lua)" && \
	  $(call busted,$(lua),$(lua)) --exclude-tags=system $(SPECS) &&) true

system-test:
	@.ci/packages build $(INTERPRETERS) test system
	@$(foreach lua,$(INTERPRETERS),$(call busted,$(lua),$(lua)) spec/system &&) true

# Capped at AVX2, so that a wide processor tests two sets of kernels.
sanitize:
	@.ci/packages build $(INTERPRETERS) test
	@$(MAKE) hosts FLAVOUR=lua5.4-address VARIANT='$(SANITIZERS) -DMQ_SIMD_CAP=256'
	@LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)" $(call busted,lua5.4,lua5.4-address) \
	  --exclude-tags=unsanitized,system $(SPECS)
ifeq ($(SPECS),spec)
	@$(foreach lua,$(INTERPRETERS),$(MAKE) hosts FLAVOUR=$(lua)-thread CFLAGS='-O1 -g' VARIANT=-fsanitize=thread && \
	  $(call busted,$(lua),$(lua)-thread) --tags=threads spec/embed_spec.lua &&) true
endif

FUZZERS = $(patsubst spec/fuzz/%.c,$(BUILD)/fuzz-%,$(wildcard spec/fuzz/*.c))

$(BUILD)/fuzz-%: spec/fuzz/%.c $(OBJECTS)
	@$(CC) $(CFLAGS) $(OWN_CFLAGS) $(VARIANT) $(LUA_CFLAGS) -fsanitize=fuzzer -rdynamic $^ $(LIBS) \
	  $(shell pkg-config --libs $(LUA)) -o $@

fuzzers: module $(FUZZERS)
	@for fuzzer in $(FUZZERS); do mkdir -p $$fuzzer.corpus && \
	  $(call module_path,$(FLAVOUR)) MUXQ_BUILD=$(BUILD) $$fuzzer -max_total_time=$(FUZZ_SECONDS) -timeout=10 \
	    -verbosity=0 -print_funcs=0 -print_final_stats=1 -artifact_prefix=$(BUILD)/ \
	    $$fuzzer.corpus spec/fuzz/seeds || exit 1; done

fuzz:
	@.ci/packages build lua5.4 fuzz
	@$(MAKE) fuzzers CC=clang FLAVOUR=lua5.4-fuzz CFLAGS='-O1 -g' VARIANT='$(SANITIZERS) -fsanitize=fuzzer-no-link'

bench: lua5.4
	@.ci/packages bench
	@$(call module_path,lua5.4) lua5.4 spec/bench/run.lua $(WORKLOADS)

.build/node_modules/.bin/stylua:
	@.ci/packages npm
	npm install --silent --no-save --ignore-scripts --prefix .build @johnnymorganz/stylua-bin@2.5.2

on_files = $(if $(filter $(1),$(FILES)),$(2) $(filter $(1),$(FILES)))

lint: $(STYLUA)
	@.ci/packages build lua5.4 lint
	@$(call on_files,%.lua,luacheck --quiet --no-color)
	@$(call on_files,%.lua,$(STYLUA) --check)
	@$(call on_files,%.c %.h,clang-format --dry-run --Werror)
	@printf '%s\n' $(filter csrc/%.c,$(FILES)) | xargs -r -P "$$(nproc)" -I{} \
	  clang-tidy --quiet {} -- $(OWN_CFLAGS) $(LUA_CFLAGS) -fno-caret-diagnostics

format: $(STYLUA)
	@.ci/packages lint
	@$(call on_files,%.lua,$(STYLUA))
	@$(call on_files,%.c %.h,clang-format -i)

rock:
	@.ci/packages system
	@mkdir -p .build
	git archive --prefix=$(RELEASE)/ -o .build/$(RELEASE).tar.gz HEAD
	zip -qj .build/$(ROCKSPEC:.rockspec=.src.rock) $(ROCKSPEC) .build/$(RELEASE).tar.gz

env:
	@echo "export $(call module_path,$(FLAVOUR))"

clean:
	rm -rf .build

-include $(OBJECTS:.o=.d)
