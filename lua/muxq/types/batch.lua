---@meta

---@class muxq.BatchOptions
---@field interarrival muxq.Law slots from one batch to the next
---@field size muxq.Law units in a batch
---@field buffer? integer units held, those being sent included; no limit if omitted
---@field policy? "partial"|"whole"
---@field servers? integer

--- The stationary batch queue.
---@class muxq.Batch
local Batch = {}

--- Offered work over capacity.
---@return number
function Batch:load() end

--- Accepted work over capacity.
---@return number
function Batch:carried_load() end

--- The fraction of units lost.
---@return number
function Batch:loss() end

--- The fraction of batches not accepted whole.
---@return number
function Batch:batch_loss() end

--- An estimate of the relative error of the probabilities.
---@return number
function Batch:error() end

--- The units present during an arbitrary slot.
---@return muxq.Law
function Batch:occupancy() end

--- The units that a batch finds.
---@return muxq.Law
function Batch:occupancy_at_arrival() end

--- Slots from an accepted unit's arrival to the end of the slot that sends it.
---@return muxq.Law
function Batch:delay() end

--- The delay less the unit's own slot.
---@return muxq.Law
function Batch:wait() end

--- The delay of the last unit of a non-empty batch accepted whole.
---@return muxq.Law
function Batch:batch_delay() end

---@class muxq.BatchTransientOptions
---@field steps integer how many batches to follow
---@field initial? muxq.Law what batch 1 finds; empty if omitted
---@field interarrival muxq.Law|fun(n: integer): muxq.Law the gap after batch n
---@field size muxq.Law|fun(n: integer): muxq.Law
---@field buffer? integer
---@field policy? "partial"|"whole"
---@field servers? integer

--- The batch queue, batch by batch.
---@class muxq.BatchTransient
local BatchTransient = {}

---@param n integer
---@return muxq.Law
function BatchTransient:occupancy_at_arrival(n) end

---@param n integer
---@return number
function BatchTransient:loss(n) end

---@param n integer
---@return number
function BatchTransient:batch_loss(n) end

---@return integer
function BatchTransient:steps() end

---@return number
function BatchTransient:error() end
