-- Holds muxq to the cases that draw.py prints.
local muxq = require("muxq")

local examine = {}

local ROUNDING = 2 ^ -52 -- of the true value to a double
local DEEPEST_ESTIMATED = 1e-30

local function evaluate(source, result)
  local scope = { muxq = muxq, dist = muxq.dist, math = math, r = result }
  return pcall(assert(load("return " .. source, "=case", "t", scope)))
end

-- What is wrong with an answer, if anything. Under the floor it need only be as small.
local function fault_in(answer, truth, floor, allowed)
  if truth ~= 0 and math.abs(truth) >= floor then
    local relative = answer == truth and 0 or math.abs(answer / truth - 1)
    local kept = relative <= allowed -- false for NaN
    return not kept and ("off by %.1e, where %.1e is allowed"):format(relative, allowed)
  end
  return not (answer >= 0 and answer <= truth + allowed * floor) and "not negligible"
end

-- The faults in one case, as a list of texts.
function examine.case(case)
  local solved, result = evaluate(case.model)
  if not solved then
    return { result }
  end
  local faults = {}
  local estimated = muxq.dist.is_law(result) and math.huge or 10 * result:error() + ROUNDING
  for _, check in ipairs(case) do
    local expression, truth, floor = check[1], check[2], check[3]
    local answered, answer = evaluate(expression, result)
    local allowed = math.abs(truth) < DEEPEST_ESTIMATED and case.promise or math.min(case.promise, estimated)
    local fault = answered and fault_in(answer, truth, floor, allowed)
    if fault then
      faults[#faults + 1] = ("%sis %.17g, not %.17g: %s"):format(expression, answer, truth, fault)
    elseif not answered then
      faults[#faults + 1] = expression .. "raised " .. answer
    end
  end
  return faults
end

-- An iterator over the cases of a family, such as "batch.finite".
function examine.cases(family, first_seed, count)
  local command = ("/usr/bin/python3 -B spec/accuracy/draw.py %s %d %d"):format(family, first_seed, count)
  local pipe, left = assert(io.popen(command)), count
  return function()
    local line = pipe:read("*l")
    if line then
      left = left - 1
      return assert(load("return " .. line, "=oracle", "t", { math = math }))()
    end
    pipe:close()
    assert(left == 0, command .. " failed; it needs python3-numpy and python3-mpmath")
  end
end

return examine
