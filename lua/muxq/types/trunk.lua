---@meta

--- A class, by its position in `classes` or by its name.
---@alias muxq.TrunkClassKey integer|string

---@class muxq.TrunkClass
---@field name? string
---@field length muxq.Law bytes: discrete, exponential or a mixture of those
---@field rate number messages a second

---@class muxq.TrunkOptions
---@field speed number bit/s
---@field packet integer|integer[] data bytes of a full packet; in a list, of each pass
---@field overhead? number|number[] bytes added to a packet; in a list, to that of each pass
---@field discipline "fifo"|"round_robin"|"priority_round_robin"
---@field classes muxq.TrunkClass[]
---@field load? number rescales the rates to this nominal (data only) utilisation

--- The exact mean delays of a trunk. Times are in seconds, and `math.huge` where unbounded.
---@class muxq.Trunk
local Trunk = {}

--- Queueing plus overhead, without the message's own data time. Without a class, of all messages.
---@param class? muxq.TrunkClassKey
---@return number
function Trunk:mean_delay(class) end

--- Queueing alone. Without a class, of all messages.
---@param class? muxq.TrunkClassKey
---@return number
function Trunk:mean_wait(class) end

--- The mean delay of a message of this many bytes.
---@param length number
---@return number
function Trunk:message_delay(length) end

--- The mean bytes that a message puts on the trunk, overhead included.
---@param class muxq.TrunkClassKey
---@return number
function Trunk:effective_length(class) end

--- Messages a second, after any rescaling by `load`.
---@param class muxq.TrunkClassKey
---@return number
function Trunk:rate(class) end

--- Each class's name, or its index if it has none.
---@return muxq.TrunkClassKey[]
function Trunk:classes() end

--- Offered data and overhead over the trunk's speed.
---@return number
function Trunk:load() end

--- The share of time for which the trunk is busy.
---@return number
function Trunk:carried_load() end

--- Offered data alone over the trunk's speed.
---@return number
function Trunk:nominal_load() end

--- The nominal load at which `load()` reaches 1.
---@return number
function Trunk:saturation() end

--- An estimate of the relative error of the finite delays.
---@return number
function Trunk:error() end
