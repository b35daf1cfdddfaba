rockspec_format = "3.0"
package = "muxq"
version = "0.1.0-1"

-- `make rock` packs the checkout under this name.
source = { url = "file://muxq-0.1.0.tar.gz" }

description = {
  summary = "Exact buffer, delay and loss analysis of packet multiplexers",
  detailed = [[
    Tells how much buffer a multiplexer needs, how long packets wait and how many are lost: exactly,
    deep into the tail, and fast enough to sweep. Reads packet captures, and writes tables and plots.
  ]],
  license = "MIT",
  labels = { "networking", "math" },
}

supported_platforms = { "linux" }

-- LuaRocks knows LuaJIT as Lua 5.1.
dependencies = { "lua >= 5.1, < 5.5" }

external_dependencies = {
  LAPACKE = { header = "lapacke.h", library = "lapacke" },
  FFTW3 = { header = "fftw3.h", library = "fftw3" },
  PCAP = { header = "pcap.h", library = "pcap" },
}

build = {
  type = "make",
  build_target = "module",
  install_target = "install-module",
  variables = {
    FLAVOUR = "rock$(LUA_INCDIR)", -- objects built for one Lua must not serve another
    CFLAGS = "$(CFLAGS)",
    LIBFLAG = "$(LIBFLAG)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    LIBRARY_CFLAGS = "-I$(LAPACKE_INCDIR) -I$(FFTW3_INCDIR) -I$(PCAP_INCDIR)",
    LIBRARY_LDFLAGS = "-L$(LAPACKE_LIBDIR) -L$(FFTW3_LIBDIR) -L$(PCAP_LIBDIR)",
    INST_LIBDIR = "$(LIBDIR)",
    INST_LUADIR = "$(LUADIR)",
  },
  copy_directories = { "doc", "examples" },
}
