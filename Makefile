# make            builds the module for Lua 5.4 and LuaJIT, under .build/
# make demo       runs the main job on generated traffic
# make test       runs the specs under both interpreters; SPECS=FILE... picks some
# make sanitize   runs them under AddressSanitizer and UBSan
# make lint       checks style and runs clang-tidy; FILES=FILE... picks some
# make format     rewrites files in the project's style
# make env        prints the variables that make `require("muxq")` find this checkout
# LuaRocks drives the targets `module` and `install-module`.

# One build: its folder, and its interpreter's headers.
FLAVOUR ?= lua5.4
BUILD = .build/$(FLAVOUR)
LUA_CFLAGS ?= $(shell pkg-config --cflags $(firstword $(subst -, ,$(FLAVOUR))))

CFLAGS ?= -O2 -g
LIBFLAG ?= -shared
OWN_CFLAGS = -std=c11 -D_POSIX_C_SOURCE=200809L -D_DEFAULT_SOURCE -Icsrc -fPIC -pthread \
  -fvisibility=hidden -fno-math-errno -ffp-contract=fast -Wall -Wextra $(WERROR)
LIBS = -llapacke -lfftw3_threads -lfftw3 -lpcap -lm
# Cached FFTW plans and fork handlers outlive a Lua state, so the module must stay mapped.
OWN_LDFLAGS = -pthread -Wl,-z,nodelete -Wl,--as-needed -Wl,--version-script=csrc/bind/exports.map

SOURCES := $(sort $(shell find csrc -name '*.c'))
OBJECTS = $(SOURCES:csrc/%.c=$(BUILD)/obj/%.o)
ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine)),)
OBJECTS += $(BUILD)/obj/simd-avx2.o $(BUILD)/obj/simd-avx512.o
endif
SIMD_avx2 = -mavx2 -mfma
SIMD_avx512 = -mavx512f -mfma
COMPILE = $(CC) $(CFLAGS) $(OWN_CFLAGS) $(VARIANT) $(LUA_CFLAGS) $(LIBRARY_CFLAGS) -MMD -MP -c $< -o $@

INTERPRETERS ?= lua5.4 luajit
SPECS ?= spec
FILES ?= $(shell find csrc lua spec examples -name '*.[ch]' -o -name '*.lua')
STYLUA ?= $(or $(shell command -v stylua),.build/node_modules/.bin/stylua)
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

module_path = LUA_PATH='$(CURDIR)/lua/?.lua;$(CURDIR)/lua/?/init.lua;;' \
  LUA_CPATH='$(CURDIR)/.build/$(1)/?.so;;'
busted = $(call module_path,$(2)) $(3) $(1) "$$(command -v busted)" $(BUSTED_FLAGS) $(SPECS)

.PHONY: all module install-module demo test sanitize lint format env clean $(INTERPRETERS)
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

demo: lua5.4
	@mkdir -p .build/demo
	@cd .build/demo && $(call module_path,lua5.4) lua5.4 ../../examples/size_buffer.lua

test: $(INTERPRETERS)
	@.ci/packages test
	@$(foreach lua,$(INTERPRETERS),echo "specs under $(lua)" && $(call busted,$(lua),$(lua)) &&) true

# Capped at AVX2, so that a wide processor tests two sets of kernels.
sanitize:
	@.ci/packages build lua5.4 test
	@$(MAKE) module FLAVOUR=lua5.4-sanitized VARIANT='$(SANITIZERS) -DMQ_SIMD_CAP=256'
	@$(call busted,lua5.4,lua5.4-sanitized,LD_PRELOAD="$$($(CC) -print-file-name=libasan.so)") \
	  --exclude-tags=unsanitized

.build/node_modules/.bin/stylua:
	@.ci/packages npm
	npm install --silent --no-save --ignore-scripts --prefix .build @johnnymorganz/stylua-bin@2.5.2

on_files = $(if $(filter $(1),$(FILES)),$(2) $(filter $(1),$(FILES)))

lint: $(STYLUA)
	@.ci/packages build lua5.4 lint
	@$(call on_files,%.lua,luacheck --quiet)
	@$(call on_files,%.lua,$(STYLUA) --check)
	@$(call on_files,%.c %.h,clang-format --dry-run --Werror)
	@printf '%s\n' $(filter csrc/%.c,$(FILES)) | xargs -r -P "$$(nproc)" -I{} \
	  clang-tidy --quiet {} -- $(OWN_CFLAGS) $(LUA_CFLAGS) -fno-caret-diagnostics

format: $(STYLUA)
	@.ci/packages lint
	@$(call on_files,%.lua,$(STYLUA))
	@$(call on_files,%.c %.h,clang-format -i)

env:
	@echo "export $(call module_path,$(FLAVOUR))"

clean:
	rm -rf .build

-include $(OBJECTS:.o=.d)
