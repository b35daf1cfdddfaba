---@meta muxq.core

--- The module written in C. Only the functions that `muxq` offers as its own are described here.
---@class muxq.core
---@field [string] function
local core = {}

--- Solves the stationary batch queue, G[X]/D/c-S.
---@param options muxq.BatchOptions
---@return muxq.Batch
function core.batch(options) end

--- Follows the batch queue from a given start, batch by batch.
---@param options muxq.BatchTransientOptions
---@return muxq.BatchTransient
function core.batch_transient(options) end

--- The delay of any work-conserving FIFO queue with one-slot service, from its occupancy.
---@param occupancy muxq.Law
---@param options? {servers?: integer}
---@return muxq.Law
function core.delay_from_occupancy(occupancy, options) end

--- Solves the queue of periodic streams with random phases, nD/D/1.
---@param options muxq.CbrOptions
---@return muxq.Cbr
function core.cbr(options) end

--- The same queue, with calls that come and go as in Erlang's loss model.
---@param options muxq.CbrCallsOptions
---@return muxq.CbrCalls
function core.cbr_calls(options) end

--- The exact mean delays of messages that share a trunk packet by packet.
---@param options muxq.TrunkOptions
---@return muxq.Trunk
function core.trunk(options) end

--- Simulates a trunk, with access lines and framing.
---@param options muxq.TrunkSimulationOptions
---@return muxq.TrunkSimulation
function core.simulate_trunk(options) end

--- Runs a trace's own packets through a FIFO.
---@param options muxq.ReplayOptions
---@return muxq.Replay
function core.replay(options) end

--- Calls `work` and returns its results. Once the seconds have passed, muxq raises a `limit` error.
---@param seconds number
---@param work function
---@param ... any the arguments of `work`
---@return any ...
function core.within(seconds, work, ...) end

return core
