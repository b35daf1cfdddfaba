---@meta

--- Packets in time order. Times are seconds from the first packet, and sizes are bytes on the wire.
---@class muxq.Trace
local Trace = {}

---@return integer
function Trace:packets() end

---@return integer
function Trace:bytes() end

--- Seconds from the first packet to the last.
---@return number
function Trace:duration() end

--- Bits over duration.
---@return number
function Trace:rate() end

--- How many packets were given after one with a later time.
---@return integer
function Trace:out_of_order() end

--- The law of a packet's bytes.
---@return muxq.Law
function Trace:sizes() end

--- The law of the gaps in slots, each split between two whole numbers so that its mean is kept.
---@param slot_seconds number
---@param options? {max?: integer} a longer gap counts as `max` slots
---@return muxq.Law
function Trace:gaps(slot_seconds, options) end

---@param number integer from 1
---@return number seconds
---@return integer bytes
function Trace:packet(number) end

--- Every packet, in the form that muxq.trace.new takes.
---@return {times: number[], sizes: integer[]}
function Trace:totable() end

--- What arrives in each bin of time. The last bin holds the last packet, and so is only partly seen.
---@param seconds number
---@return integer[] bytes
---@return integer[] packets
function Trace:bins(seconds) end

--- The packets numbered `first` to `last` that arrive from `from` seconds on and before `to`.
---@param range {first?: integer, last?: integer, from?: number, to?: number}
---@return muxq.Trace
function Trace:slice(range) end

--- The earlier and the later half of the packets.
---@return muxq.Trace
---@return muxq.Trace
function Trace:halves() end
