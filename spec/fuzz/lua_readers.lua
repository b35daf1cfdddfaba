-- Reads one input as a taprio command and as a sweep's journal. Either may refuse it, but only with a muxq error.
local muxq = require("muxq")
local support = require("spec.support")

local path = assert(os.getenv("MUXQ_BUILD")) .. "/fuzzed.journal"

local function attempt(read, ...)
  local ok, message = pcall(read, ...)
  assert(ok or muxq.error_kind(message), message)
end

-- A fuzzer would never guess the checksums that let a line reach the rest of the reader.
local function signed(line)
  local sum = 0
  for i = 1, #line do
    sum = (257 * sum + line:byte(i) + 1) % 2147483647
  end
  return ("%s%08x\n"):format(line, sum)
end

return function(text)
  attempt(muxq.schedule.gates, { rate = 1e9, packet = 1000, class = 0, taprio = text })
  support.write(path, (text:gsub("([^\n]*\t)\n", signed)))
  attempt(muxq.sweep.merge, { path }, { partial = true })
end
