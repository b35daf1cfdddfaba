-- Installs the rock as its users do, outside the checkout, and runs the examples on it.
local support = require("spec.support")
local quote = support.quote

local version = jit and "5.1" or "5.4"
local rockspec = support.run("ls muxq-*.rockspec"):match("%S+")
local folder, remove

local function shell(place, command)
  return support.run(
    ("cd %s && unset LUA_PATH LUA_CPATH MAKEFLAGS MAKELEVEL && %s"):format(quote(folder .. place), command)
  )
end

local function succeeds(place, command)
  local output, status = shell(place, command)
  assert(status == 0, command .. "\n" .. output:sub(-3000))
  return output
end

local function luarocks(tree)
  return ("luarocks --only-server=%s/empty --lua-version %s --tree %s/%s "):format(
    quote(folder),
    version,
    quote(folder),
    tree
  )
end

local function with_rock(tree, command)
  return ('eval "$(%s path)" && %s'):format(luarocks(tree), command)
end

local function installed(tree)
  return succeeds("", luarocks(tree) .. "show --rock-dir muxq"):match("[^\n]+")
end

local function run_example(tree, name)
  local command = ("timeout 120 %s %s/examples/%s"):format(support.interpreter, quote(installed(tree)), name)
  return succeeds("/empty", with_rock(tree, 'cd "$(mktemp -d -p ..)" && ' .. command))
end

-- Debian's nginx needs a LuaJIT that conflicts with the `luajit` package, so it is unpacked, not installed.
local function unpack_nginx()
  local packages = "nginx libnginx-mod-http-lua libnginx-mod-http-ndk lua-resty-core lua-resty-lrucache "
    .. "libluajit2-5.1-2 libluajit2-5.1-common libpcre3"
  local download = "apt-get download -qq " .. packages
  succeeds("", "mkdir nginx && cd nginx && { " .. download .. " || { apt-get update -qq && " .. download .. "; }; }")
  succeeds("/nginx", 'for package in *.deb; do dpkg-deb -x "$package" root; done')
  return folder .. "/nginx/root"
end

describe("the rock #system", function()
  lazy_setup(function()
    folder, remove = support.folder()
    succeeds("", "chmod 755 . && mkdir muxq empty")
    assert(support.run("tar -c --exclude=./.build --exclude=./.git . | tar -x -C " .. quote(folder .. "/muxq")))
    succeeds("/muxq", "git init -q && git add . && git -c user.name=spec -c user.email= commit -qm copy")
    succeeds("/muxq", luarocks("made") .. "make " .. rockspec)
  end)

  lazy_teardown(function()
    remove()
  end)

  for name in support.run("cd examples && ls *.lua"):gmatch("%S+") do
    it("runs the example " .. name .. " after luarocks make", function()
      assert.matches("%d", run_example("made", name))
    end)
  end

  -- These two are about fetching the source, so they spare the optimiser.
  it("installs from a packed source rock", function()
    succeeds("/muxq", "make rock")
    succeeds("", luarocks("packed") .. "install muxq/.build/muxq-*.src.rock CFLAGS=-O0")
    assert.matches("replay", run_example("packed", "size_buffer.lua"))
  end)

  it("installs from a git URL", function()
    local source = ("source = { url = %q }"):format("git+file://" .. folder .. "/muxq")
    support.write(folder .. "/" .. rockspec, support.read(rockspec) .. source .. "\n")
    succeeds("", luarocks("cloned") .. "install " .. rockspec .. " CFLAGS=-O0")
    assert.matches("replay", run_example("cloned", "size_buffer.lua"))
  end)

  it("names a missing library", function()
    for _, library in ipairs({ "LAPACKE", "FFTW3", "PCAP" }) do
      local output, status =
        shell("/muxq", ("%s make %s %s_DIR=../empty"):format(luarocks("lacking"), rockspec, library))
      assert.matches("Could not find header file for " .. library, output)
      assert.are_not.equal(0, status)
    end
  end)

  it("exports only its luaopen_ symbol, and ships its types", function()
    local symbols = succeeds("/made", "nm -D --defined-only --format=just-symbols lib/lua/*/muxq/core.so")
    assert.equal("luaopen_muxq_core\n", symbols)
    assert.matches("---@class muxq.Law", succeeds("/made", "cat share/lua/*/muxq/types/law.lua"), 1, true)
  end)

  if jit then
    it("answers admission requests in nginx", function()
      local root = unpack_nginx()
      local configuration = support.read("examples/nginx/nginx.conf"):gsub("/usr/lib", root .. "%0")
      local port = 20000 + tonumber((support.run("echo $$"))) % 10000
      support.write(folder .. "/nginx/nginx.conf", (configuration:gsub("8080", port)))
      support.write(folder .. "/nginx/admit.lua", support.read("examples/nginx/admit.lua"))
      local start = 'LUA_PATH="$LUA_PATH;ROOT/usr/share/lua/5.1/?.lua" '
        .. 'LD_LIBRARY_PATH="$(echo ROOT/usr/lib/*-gnu):$(echo ROOT/lib/*-gnu)" '
        .. 'timeout 60 ROOT/usr/sbin/nginx -e stderr -p "$PWD" -c nginx.conf </dev/null >log 2>&1 &'
      succeeds("/nginx", with_rock("made", "{ " .. start:gsub("ROOT", root) .. " }"))
      finally(function()
        shell("/nginx", "kill $(cat nginx.pid)")
      end)
      local function ask(query)
        local curl = "curl -s --noproxy '*' --retry 5 --retry-connrefused "
          .. "-w '%%{http_code}' 'http://127.0.0.1:%d/admit?%s' || cat log"
        return succeeds("/nginx", curl:format(port, "packet=200&period=0.02&delay=5e-4&" .. query))
      end
      local capacity = succeeds(
        "",
        with_rock(
          "made",
          [[luajit -e 'print((require("muxq").streams.admit{
        rate = 1e9, packet = 200, period = 0.02, delay = 5e-4, probability = 1e-9}))']]
        )
      ):match("%d+")
      assert.equal(("admit: the link carries %d streams\n200"):format(capacity), ask("rate=1e9&streams=" .. capacity))
      assert.matches("^refuse.*409$", ask("rate=1e9&streams=" .. capacity + 1))
      assert.matches('^muxq: invalid: .*rate is "fast".*400$', ask("rate=fast"))
    end)
  end
end)
