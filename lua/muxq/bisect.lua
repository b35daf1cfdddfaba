-- Bisection, for a condition that holds up to some point and not beyond it.

---@param low number where the condition holds, or is taken to
---@param high number where it does not
---@param holds fun(point: number): boolean
---@param between fun(low: number, high: number): number the point to try; `low` itself if none is left
---@param steps? integer the most points to try
---@return number low the greatest point found at which it holds
return function(low, high, holds, between, steps)
  for _ = 1, steps or math.huge do
    local middle = between(low, high)
    if middle == low then
      break
    elseif holds(middle) then
      low = middle
    else
      high = middle
    end
  end
  return low
end
