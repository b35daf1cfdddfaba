---@meta

---@class muxq.ReplayOptions
---@field trace muxq.Trace
---@field rate number bit/s
---@field buffer? integer bytes, including the packet being sent; omitted: no limit

--- One of the two.
---@class muxq.LossTarget
---@field loss? number the fraction of bytes
---@field batch_loss? number the fraction of packets

--- A trace's own packets, run through a FIFO.
---@class muxq.Replay
local Replay = {}

--- The trace's rate over the link's.
---@return number
function Replay:load() end

---@return number
function Replay:carried_load() end

--- The fraction of bytes lost.
---@return number
function Replay:loss() end

--- The fraction of packets lost.
---@return number
function Replay:batch_loss() end

--- Seconds from an accepted packet's arrival to the end of its transmission.
---@return muxq.Law
function Replay:batch_delay() end

--- The largest backlog, in bytes.
---@return number
function Replay:peak() end

--- The relative error of the probabilities, as statements about this trace.
---@return number
function Replay:error() end

--- The bytes of buffer that meet the target, where one byte less does not.
---@param target muxq.LossTarget
---@return integer
function Replay:buffer_for(target) end

---@alias muxq.replay fun(options: muxq.ReplayOptions): muxq.Replay
