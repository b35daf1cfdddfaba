---@meta

--- A slotted multiplexer with independent arrivals. Slots count from 1; a method that is given none
--- answers for the whole frame.
---@class muxq.Slotted
local Slotted = {}

--- Offered work over capacity.
---@return number
function Slotted:load() end

--- Accepted work over capacity.
---@return number
function Slotted:carried_load() end

--- The length of the frame.
---@return integer
function Slotted:slots() end

--- The units present at the start of a slot, before its service.
---@param slot? integer
---@return muxq.Law
function Slotted:occupancy(slot) end

--- Slots from an accepted unit's arrival to the end of the slot that sends it.
---@param slot? integer in which it arrives
---@return muxq.Law
function Slotted:delay(slot) end

--- The delay less the unit's own slot of service.
---@param slot? integer in which it arrives
---@return muxq.Law
function Slotted:wait(slot) end

--- The delay of the last unit of a non-empty batch that is accepted whole.
---@param slot? integer in which it arrives
---@return muxq.Law
function Slotted:batch_delay(slot) end

--- The fraction of units lost.
---@param slot? integer in which they arrive
---@return number
function Slotted:loss(slot) end

--- The fraction of batches, empty ones counted, that are not accepted whole.
---@param slot? integer in which they arrive
---@return number
function Slotted:batch_loss(slot) end

--- An estimate of the relative error of the probabilities.
---@return number
function Slotted:error() end
