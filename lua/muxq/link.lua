--- muxq.link: loss and delay at a link, in bytes and seconds, from a model of a trace.
local check = require("muxq.check")
local core = require("muxq.core")
local number = require("muxq.number")
local object = require("muxq.object")
local search = require("muxq.link.search")

---@class muxq.LinkOptions: muxq.ReplayOptions
---@field model? "renewal"|"markov"

--- What the module of a model returns.
---@class muxq.link.Solver
---@field load fun(): number
---@field loss fun(): number
---@field batch_loss fun(): number
---@field batch_delay fun(): muxq.Law
---@field error fun(): number
---@field grain fun(): number, number bytes and seconds
---@field with_buffer fun(bytes: integer): muxq.link.Solver the same model, not fitted again
---@field largest_buffer? fun(): number past which the loss no longer falls, or cannot be found

---@class muxq.Link
---@field load fun(self: muxq.Link): number
---@field carried_load fun(self: muxq.Link): number
---@field loss fun(self: muxq.Link): number the fraction of bytes lost
---@field batch_loss fun(self: muxq.Link): number the fraction of packets lost
---@field batch_delay fun(self: muxq.Link): muxq.Law seconds, own transmission included
---@field error fun(self: muxq.Link): number of solving the model, not of the model itself
---@field grain fun(self: muxq.Link): number the bytes that the model counts as one unit
---@field slot fun(self: muxq.Link): number the seconds that the model counts as one slot
---@field with_buffer fun(self: muxq.Link, buffer: integer): muxq.Link
---@field buffer_for fun(self: muxq.Link, target: muxq.LossTarget): number bytes; math.huge if none is enough

local MODELS = { "renewal", "markov" }
local SOLVERS = { renewal = require("muxq.link.renewal"), markov = require("muxq.link.markov") }
local LEAST_TARGET = 1e-30

local Link
local methods = {}

for _, measure in ipairs({ "load", "loss", "batch_loss", "batch_delay", "error", "grain" }) do
  methods[measure] = function(link)
    link.known[measure] = link.known[measure] or link.solver[measure]()
    return link.known[measure]
  end
end

---@param link table
---@return number
function methods.carried_load(link)
  return methods.load(link) * (1 - methods.loss(link))
end

---@param link table
---@return number
function methods.slot(link)
  return (select(2, link.solver.grain()))
end

---@param solver muxq.link.Solver
---@param options muxq.LinkOptions
---@param buffer? number
---@return muxq.Link
local function wrap(solver, options, buffer)
  options = { trace = options.trace, rate = options.rate, model = options.model or MODELS[1], buffer = buffer }
  return Link.new({ solver = solver, options = options, known = {}, searches = {} })
end

---@param link table
---@param buffer any
---@return muxq.Link
function methods.with_buffer(link, buffer)
  buffer = check.integer("with_buffer", "buffer", buffer, { min = 1, limit = 1e15 })
  return (wrap(link.solver.with_buffer(buffer), link.options, buffer))
end

---@param link table
---@param target muxq.LossTarget
---@return number
function methods.buffer_for(link, target)
  local measure, most = core.check_loss_target(target)
  if most < LEAST_TARGET then
    local message = "buffer_for: %s is %s, but a model is accurate down to 1e-30; ask for that or more"
    check.fail("inaccurate", message, measure, check.describe(most))
  elseif measure == "loss" and most <= 1 - 1 / methods.load(link) then
    return math.huge
  end
  link.searches[measure] = link.searches[measure] or search(link.solver, measure, link.options.trace:sizes())
  return (link.searches[measure](most))
end

Link = object.class("muxq.Link", methods, function(link)
  local options = link.options
  return ("link: %s model of %d packets at %s bit/s, load %s, %s"):format(
    options.model,
    options.trace:packets(),
    check.describe(options.rate),
    number.brief(methods.load(link)),
    options.buffer and ("buffer %d bytes"):format(options.buffer) or "unlimited buffer"
  )
end)

---@param options muxq.LinkOptions
---@return muxq.Link
return function(options, ...)
  check.no_more("muxq.link", ...)
  core.check_link(options)
  local model = rawget(options, "model")
  model = model == nil and MODELS[1] or check.choice("muxq.link", "model", model, MODELS)
  local trace, rate, buffer = options.trace, options.rate, rawget(options, "buffer")
  if trace:duration() == 0 or trace:bytes() == 0 then
    check.refuse("muxq.link", "trace", tostring(trace), "a trace with bytes, at more than one time")
  end
  local checked = { trace = trace, rate = rate, buffer = buffer and math.floor(buffer) }
  local solver = SOLVERS[model](checked)
  return (wrap(solver, { trace = trace, rate = rate, model = model }, checked.buffer))
end
