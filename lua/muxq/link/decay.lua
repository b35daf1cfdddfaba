-- How fast the probabilities of a queue fall off with distance, when sizes and gaps are independent: the root of
-- E exp(decay (size - gap)) = 1, from the empty end if the queue is stable and from the full end if not. It serves
-- only to tell which part of a buffer matters, so it is rough, and errs on the low side.

local bisect = require("muxq.bisect")

local BISECTIONS = 12

---@param low number
---@param high number
---@return number
local function geometric_mean(low, high)
  return math.sqrt(low * high)
end

---log E exp(tilt X), from the end of the law at which the terms are largest.
---@param points muxq.link.Points
---@param tilt number
---@return number
local function cumulant(points, tilt)
  local anchor, total = tilt > 0 and points.max or points.min, 0
  for i, value in ipairs(points.values) do
    total = total + points.weights[i] * math.exp(tilt * (value - anchor))
  end
  return tilt * anchor + math.log(total)
end

---@param sizes muxq.link.Points in bytes
---@param gaps muxq.link.Points in bytes that the link could send
---@return number decay per byte, at most 1; 0 if too slow to tell
return function(sizes, gaps)
  local sign = sizes.mean < gaps.mean and 1 or -1
  local function is_below_root(decay)
    return cumulant(sizes, sign * decay) + cumulant(gaps, -sign * decay) < -1e-13
  end
  -- Twice the drift over the variance is the root in heavy traffic; far below that, rounding would decide.
  local low, high = math.min(1, math.abs(sizes.mean - gaps.mean) / (sizes.variance + gaps.variance + 1)), 1
  for _ = 1, BISECTIONS do
    low = is_below_root(low) and low or low / 8
  end
  if not is_below_root(low) then
    return 0
  end
  return (bisect(low, high, is_below_root, geometric_mean, BISECTIONS))
end
