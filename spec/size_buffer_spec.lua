local support = require("spec.support")
local traces = require("spec.trace_support")

describe("examples/size_buffer.lua #unsanitized", function()
  local folder, remove
  local script = support.quote(support.run("pwd"):match("[^\n]+") .. "/examples/size_buffer.lua")

  local function run(arguments)
    local command = "cd %s && env -u LUA_PATH -u LUA_CPATH %s %s %s"
    local output, status = support.run(command:format(support.quote(folder), support.interpreter, script, arguments))
    return output:gsub("%s+", " "), status
  end

  -- Bursts of 20 packets at 1 ms, one burst a second: 16 kb/s.
  setup(function()
    folder, remove = support.folder()
    local bursts, poisson = {}, {}
    for i = 0, 1999 do
      bursts[i + 1] = ("%d.%03d,100\n"):format(math.floor(i / 20), i % 20)
    end
    support.write(folder .. "/bursts.csv", table.concat(bursts))
    local trace = traces.poisson(1, 2000, 100, { 800, 800, 800, 9600 })
    for i = 1, 2000 do
      poisson[i] = ("%.6f %d\n"):format(trace:packet(i))
    end
    support.write(folder .. "/bits.txt", table.concat(poisson))
  end)

  teardown(function()
    remove()
  end)

  it("sizes the buffer from a bare checkout, and says what cannot be trusted", function()
    local output, status = run("bursts.csv 400kb/s --targets=1e-2,1e-6")
    assert.equal(0, status, output)
    assert.matches("load 0.0404", output, 1, true)
    assert.matches("1e%-06 1050 ", output) -- 20 packets, less 19 ms at 50 bytes a millisecond
    assert.matches("too short to show a loss of 1e-06", output, 1, true)
    assert.matches("renewal model disagrees", output, 1, true)
    assert.matches("<svg", support.read(folder .. "/size_buffer.html"), 1, true)
  end)

  it("explains overload, and sizes that may be bits", function()
    local output, status = run("bits.txt 1M --targets=0.01 --model=renewal --html=")
    assert.equal(0, status, output)
    assert.matches("overloaded", output, 1, true)
    assert.matches("--size-unit=bits", output, 1, true)
    output = run("bits.txt 600k --targets=0.05 --model=renewal --html= --size-unit=bits")
    assert.not_matches("overloaded", output, 1, true)
    assert.matches("renewal model agrees", output, 1, true)
  end)

  it("goes on when a question has no answer", function()
    local output, status = run("bursts.csv 1k --buffer=10 --targets=0.01 --model=renewal --html=")
    assert.equal(0, status, output)
    assert.matches("are missing", output, 1, true)
  end)

  it("fails with one plain message", function()
    for arguments, reason in pairs({
      ["missing.pcap 1M"] = "missing.pcap",
      ["bursts.csv 1MB/s"] = "bit/s",
      ["bursts.csv"] = "usage",
      ["bursts.csv 1M --size-units=bits"] = "size_unit",
      ["bursts.csv 1M --targets=2"] = "between 0 and 1",
    }) do
      local output, status = run(arguments)
      assert.equal(1, status)
      assert.matches("^size_buffer: ", output)
      assert.matches(reason, output, 1, true)
    end
  end)
end)
