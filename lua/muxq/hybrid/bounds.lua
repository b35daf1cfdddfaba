-- The sizes that the hybrid systems share with muxq.slotted.

local check = require("muxq.check")

local bounds = { MAX_SLOTS = 1000000, MAX_SERVED = 1000000000 }

---@param owner string
---@param name string
---@param buffer any
---@return number?
function bounds.buffer(owner, name, buffer)
  return buffer ~= nil and check.integer(owner, name, buffer, { min = 0, limit = 1e15 }) or nil
end

return bounds
