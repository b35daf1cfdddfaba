--- The slotted multiplexer: one name for the solvers of independent and of modulated arrivals.
local check = require("muxq.check")
local core = require("muxq.core")

---@class muxq.SlottedOptions
---@field pattern? string|integer[] 1 for a slot that serves and 0 for one that does not, or the units served; "1"
---@field arrivals muxq.Law|muxq.Law[]|muxq.Process one law, a law for each slot, or a modulated process
---@field buffer? integer the units held, with those being sent; no limit if left out

--- Solves b' = min(max(b - served, 0) + arrivals, buffer) for a periodic pattern of service.
---@param options muxq.SlottedOptions
---@return muxq.Slotted|muxq.MarkovQueue
return function(options, ...)
  check.no_more("muxq.slotted", ...)
  if type(options) == "table" and core.is_process(rawget(options, "arrivals")) then
    return (core.markov_queue(options))
  end
  return (core.slotted(options))
end
