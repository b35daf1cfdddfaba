-- What any result offers, and the units in which it answers.

local results = {}

---@param result any
---@param method string
---@return boolean
function results.has(result, method)
  local found, value = pcall(function()
    return result[method]
  end)
  return found and type(value) == "function"
end

---A result in real units says so. Else slotted models have an occupancy and a delay, and streams of cells a wait.
---@param result any
---@return { time: string, size: string }
function results.units(result)
  local has = results.has
  if has(result, "units") then
    return result:units()
  elseif has(result, "occupancy") and has(result, "delay") then
    return { time = "slots", size = "units" }
  end
  return has(result, "wait") and { time = "cells", size = "cells" } or { time = "s", size = "bytes" }
end

return results
