local support = require("spec.support")
local quote = support.quote

local build = assert(os.getenv("MUXQ_BUILD"), "run the specs through make, which builds the hosts")
local folder, remove

local function little_endian(value)
  return string.char(
    value % 256,
    math.floor(value / 256) % 256,
    math.floor(value / 65536) % 256,
    math.floor(value / 2 ^ 24)
  )
end

local function write_samples()
  local random, time = support.random(5), 0
  local rows, records =
    { "time,bytes" }, { "\212\195\178\161\2\0\4\0", ("\0"):rep(8), little_endian(65535), little_endian(1) }
  for i = 1, 300 do
    time = time + random(1, 90)
    rows[i + 1] = ("%d.%03d,%d"):format(math.floor(time / 1000), time % 1000, random(40, 120))
    records[#records + 1] = little_endian(i) .. little_endian(0) .. little_endian(0) .. little_endian(64)
  end
  support.write(folder .. "/packets.csv", table.concat(rows, "\n") .. "\n")
  support.write(folder .. "/packets.pcap", table.concat(records))
end

-- A scenario passes by ending well and printing nothing.
local function host(scenario, jobs, prefix)
  local command = "MUXQ_SAMPLES=%s %s timeout 250 %s/test-host %s spec/embed/%s.lua"
  assert.same({ "", 0 }, { support.run(command:format(quote(folder), prefix or "", quote(build), scenario, jobs)) })
end

local function script(source, prefix)
  local path = support.write(folder .. "/script.lua", source)
  return support.run(("%s %s %s"):format(prefix or "timeout 100", support.interpreter, quote(path)))
end

describe("muxq in a host", function()
  lazy_setup(function()
    folder, remove = support.folder()
    write_samples()
  end)

  lazy_teardown(function()
    remove()
  end)

  it("solves on several threads at once, while the host plans transforms #threads", function()
    -- ThreadSanitizer cannot place its shadow memory under the address randomisation of recent kernels.
    host("threads", "large_jobs", select(2, support.run("setarch -R true")) == 0 and "setarch -R" or "")
  end)

  it("survives 1,000 cycles of open, require, solve and close #unsanitized", function()
    host("cycles", "jobs")
  end)

  it("solves in parent and child after a fork", function()
    host("fork", "large_jobs")
  end)

  it("fails cleanly at each allocation in turn", function()
    host("memory", "jobs")
  end)

  it("changes nothing in the host, and answers alike under a decimal comma", function()
    assert.same(
      { "", 0 },
      { support.run("LD_PRELOAD= localedef -i de_DE -f UTF-8 " .. quote(folder .. "/de_DE.UTF-8")) }
    )
    host("traces", "large_jobs", "LC_ALL=de_DE.UTF-8 LOCPATH=" .. quote(folder))
  end)

  it("lets the host's hook end a long solve", function()
    host("hook", "long_jobs")
  end)

  it("ends a long solve at Ctrl-C", function()
    local source =
      'local job = dofile("spec/embed/long_jobs.lua")[1] os.execute("(sleep 0.3; kill -INT $PPID) &") job()'
    local output, status = script(source)
    assert.matches("interrupted!", output)
    assert.equal(1, status)
  end)

  it("bounds a solve with muxq.within, and passes on results and errors", function()
    local muxq = require("muxq")
    for _, job in ipairs(dofile("spec/embed/long_jobs.lua")) do
      support.raises("limit", function()
        muxq.within(0.02, muxq.within, 1000, job)
      end, "muxq.within")
    end
    support.raises("limit", function()
      muxq.within(0.02, function()
        for _ = 1, 1e7 do
          muxq.batch({ interarrival = muxq.dist.poisson(2), size = muxq.dist.poisson(1), buffer = 9 })
        end
      end)
    end)
    assert.same({ 2, 0.5 }, { muxq.within(1, math.modf, 2.5) })
    local failure = {}
    assert.equal(failure, select(2, pcall(muxq.within, 1, error, failure)))
  end)

  it("keeps a million short-lived results, and large ones, in flat memory #unsanitized", function()
    local output = script([[
      local muxq = require("muxq")
      local function peak()
        return tonumber(io.open("/proc/self/status"):read("*a"):match("VmHWM:%s*(%d+)"))
      end
      local options = { interarrival = muxq.dist.deterministic(1), size = muxq.dist.poisson(1), buffer = 2 }
      local start = peak()
      for _ = 1, 1e6 do muxq.batch(options) end
      options.buffer = 2e4
      for _ = 1, 400 do muxq.batch(options):delay() end
      print(peak() - start)
    ]])
    assert.is_true(assert(tonumber(output), output) < 25000, "kilobytes: " .. output)
  end)

  it("runs the example host", function()
    local example = quote(build .. "/example-host")
    assert.same({ "buffer 32 packets, mean wait 2.90 slots\n", 0 }, { support.run(example) })
    local output, status = support.run(example .. " 1.5")
    assert.matches("muxq: unstable", output)
    assert.equal(1, status)
  end)
end)
