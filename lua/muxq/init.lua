--- muxq: exact buffer, delay and loss analysis of multiplexers.
local check = require("muxq.check")
local core = require("muxq.core")

local simulate = { trunk = core.simulate_trunk }

---@class muxq
local muxq = {
  VERSION = "0.1.0",

  dist = require("muxq.dist"),
  markov = require("muxq.markov"),
  trace = require("muxq.trace"),
  frame = require("muxq.frame"),

  batch = core.batch,
  batch_transient = core.batch_transient,
  delay_from_occupancy = core.delay_from_occupancy,
  slotted = require("muxq.slotted"),
  hybrid = require("muxq.hybrid"),
  schedule = require("muxq.schedule"),
  cbr = core.cbr,
  cbr_calls = core.cbr_calls,
  streams = require("muxq.streams"),
  trunk = core.trunk,
  simulate = simulate,
  replay = core.replay,
  link = require("muxq.link"),

  sweep = require("muxq.sweep"),
  size = require("muxq.size"),
  report = require("muxq.report"),
  plot = require("muxq.plot"),

  within = core.within,
  error_kind = check.kind_of,
}

return muxq
