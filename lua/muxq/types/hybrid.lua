---@meta

--- A server that visits several queues in a fixed order.
---@class muxq.Polling
local Polling = {}

--- The names of the queues, in the order of their first visits.
---@return (string|integer)[]
function Polling:queues() end

--- The slots in which the server visits a queue.
---@param name string|integer
---@return string
function Polling:pattern(name) end

--- A queue with all its inputs together.
---@param name string|integer
---@return muxq.Slotted
function Polling:queue(name) end

--- The same queue, with the delays and losses of one of its inputs.
---@param name string|integer
---@param index integer
---@return muxq.Slotted
function Polling:input(name, index) end

--- A line that serves one queue only. Times are in slots of the pattern that it stands for.
---@class muxq.Dedicated
local Dedicated = {}

--- The slots that one unit takes.
---@return number
function Dedicated:service_time() end

---@return number
function Dedicated:load() end

---@return number
function Dedicated:carried_load() end

---@return muxq.Law
function Dedicated:occupancy() end

---@return muxq.Law
function Dedicated:delay() end

---@return muxq.Law
function Dedicated:wait() end

---@return muxq.Law
function Dedicated:batch_delay() end

---@return number
function Dedicated:loss() end

---@return number
function Dedicated:batch_loss() end

---@return number
function Dedicated:error() end
