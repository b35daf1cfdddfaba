--- muxq: exact buffer, delay and loss analysis of multiplexers.
local check = require("muxq.check")
local core = require("muxq.core")

local muxq = {
  VERSION = "0.1.0",
  dist = require("muxq.dist"),
  batch = core.batch,
  batch_transient = core.batch_transient,
  delay_from_occupancy = core.delay_from_occupancy,
  cbr = core.cbr,
  cbr_calls = core.cbr_calls,
  trunk = core.trunk,
  simulate = { trunk = core.simulate_trunk },
  replay = core.replay,
  within = core.within,
  error_kind = check.kind_of,
}

local modules =
  { "slotted", "frame", "hybrid", "markov", "schedule", "streams", "trace", "link", "sweep", "size", "report", "plot" }
for _, name in ipairs(modules) do
  if package.searchpath("muxq." .. name, package.path) then
    muxq[name] = require("muxq." .. name)
  end
end

return muxq
