local check = require("muxq.check")
local muxq = require("muxq")
local study = require("spec.study_support")

local dist, size, fails = muxq.dist, muxq.size, study.fails

local function identity(value)
  return value
end

local function at_least(limit)
  return size.requirement({ name = "floor", measure = identity, at_least = limit })
end

local function at_most(limit)
  return size.requirement({ name = "ceiling", measure = identity, at_most = limit })
end

local function refusing(kind, from, to)
  return function(value)
    if value >= from and value <= to then
      check.fail(kind, "refused")
    end
    return value
  end
end

describe("sizing", function()
  it("finds every whole answer in a logarithmic number of solves", function()
    for _, wanted in ipairs({ 1, 2, 3, 4, 5, 31, 32, 33, 1000, 999999, 2 ^ 20 }) do
      local least = size.buffer({ model = identity, requirements = at_least(wanted) })
      local greatest = size.sources({ model = identity, requirements = at_most(wanted) })
      assert.same({ wanted, wanted, wanted }, { least.value, greatest.value, least.model })
      assert.is_true(math.max(least.solves, greatest.solves) <= 2 * math.log(wanted) / math.log(2) + 3)
    end
  end)

  it("finds a continuous answer on the safe side, within the tolerance", function()
    for _, wanted in ipairs({ 1.5, math.pi * 1e6, 7e14 }) do
      local answer = size.rate({ model = identity, requirements = at_least(wanted) })
      assert.is_true(answer.value >= wanted and answer.value <= wanted * (1 + 1.1e-6) and answer.solves < 50)
    end
    local load = size.load({ model = identity, requirements = at_most(0.8), tolerance = 1e-12 }).value
    assert.is_true(load <= 0.8 and load > 0.8 - 1e-12)
    assert.equal(0, size.greatest({ model = identity, requirements = at_most(0), from = 0, to = 1 }).value)
  end)

  it("keeps to steps and lists", function()
    assert.equal(0.7, size.load({ model = identity, requirements = at_most(0.75), from = 0.1, step = 0.1 }).value)
    assert.equal(155, size.rate({ model = identity, requirements = at_least(35), values = { 2, 34, 155, 622 } }).value)
  end)

  it("agrees with a full scan for every window and every unstable stretch", function()
    local last = 12
    local function compare(direction, low, high, from, to)
      local expected
      for value = 1, last do
        if value >= low and value <= high and (value < from or value > to) then
          expected = direction == "least" and expected or value
        end
      end
      local requirements = { at_least(low), at_most(high) }
      local model = refusing("unstable", from, to)
      local answer = size[direction]({ model = model, requirements = requirements, from = 1, to = last, step = 1 })
      assert(
        answer.value == expected and answer.feasible == (expected ~= nil),
        table.concat({ direction, low, high, from, to }, " ")
      )
    end
    for low = 0, last + 1 do
      for high = 0, last + 1 do
        for edge = 0, last do
          compare("least", low, high, 1, edge)
          compare("greatest", low, high, edge + 1, last)
        end
      end
    end
  end)

  it("says what binds", function()
    local loose = size.requirement({ name = "loose", measure = identity, at_least = 3 })
    local answer = size.buffer({ model = identity, requirements = { loose, at_least(9), at_most(20) } })
    assert.equal("least buffer = 9: floor binds", tostring(answer))
    assert.same({ false, true, false }, answer.requirements:column("binds"))
    assert.equal("stability", size.buffer({ model = refusing("unstable", 0, 6), requirements = loose }).binding)
    assert.equal("range", size.load({ model = identity, requirements = at_most(2) }).binding)
  end)

  it("says why nothing will do", function()
    local conflict = size.buffer({ model = identity, to = 99, requirements = { at_least(9), at_most(5) } })
    assert.same({ false, "ceiling" }, { conflict.feasible, conflict.binding, conflict.value })
    local opening = "no buffer from 1 to 99 meets the requirements: "
    assert.equal(opening .. "ceiling is 9 (at most 5) at buffer = 9, the least that floor allows", tostring(conflict))
    local beyond = size.buffer({ model = identity, to = 99, requirements = at_least(100) })
    assert.equal(opening .. "floor is 99 (at least 100) at buffer = 99", tostring(beyond))
    assert.equal("stability", size.load({ model = refusing("unstable", 0, 1), requirements = at_most(1) }).binding)
  end)

  it("steers round a refusal, but never answers from one", function()
    local limited = refusing("limit", 101, math.huge)
    assert.equal(100, size.buffer({ model = limited, requirements = at_least(100) }).value)
    assert.equal(99, size.sources({ model = limited, requirements = at_most(99) }).value)
    assert.equal(7, size.buffer({ model = refusing("invalid", 0, 5), requirements = at_least(7) }).value)
    for _, wanted in ipairs({ 6, 7, 8, 50 }) do
      assert.equal(wanted, size.sources({ model = refusing("limit", 0, 5), requirements = at_most(wanted) }).value)
    end
    fails("limit", "sources = 5", size.sources, { model = refusing("limit", 0, 5), requirements = at_most(3) })
    fails("limit", "refused", size.sources, { model = refusing("limit", 0, math.huge), requirements = at_most(3) })
    fails("limit", "buffer = 101", size.buffer, { model = limited, requirements = at_least(101) })
    fails("limit", "sources = 101", size.sources, { model = limited, requirements = at_most(100) })
    fails("inaccurate", "buffer = 5", size.buffer, { model = refusing("inaccurate", 0, 5), requirements = at_least(2) })
  end)

  it("puts times in seconds", function()
    local function model(slots)
      return {
        wait = function()
          return dist.deterministic(slots)
        end,
      }
    end
    for _, requirement in ipairs({ size.mean("wait", 0.3), size.quantile("wait", 0.99, 0.3) }) do
      local answer = size.sources({ model = model, requirements = requirement, slot_seconds = 0.1 })
      assert.same({ 3, 0.3, "s" }, { answer.value, answer.requirements[1].value, answer.requirements[1].unit })
    end
  end)

  it("refuses a question that makes no sense", function()
    local function refused(fragment, options)
      options.model, options.requirements = options.model or identity, options.requirements or at_least(1)
      fails("invalid", fragment, size.buffer, options)
    end
    refused("requirements[1]", { requirements = {} })
    refused("requirements[1]", { requirements = { 1e-6 } })
    refused("to", { from = 5, to = 4 })
    refused("step", { step = 0 })
    refused("values[2]", { values = { 2, 1 } })
    refused("not both", { values = { 1 }, to = 3 })
    refused("loss()", { requirements = size.loss(0.1) })
    refused("must be a number", { model = tostring })
    refused("'buffer'", { model = dist.binomial, options = { n = 1, p = 0.5 } })
    fails("invalid", "limit", size.loss, 2)
    fails("invalid", "p", size.quantile, "wait", 99, 1)
    fails("invalid", "law", size.mean, "waiting", 1)
    assert.error_matches(function()
      size.buffer({ model = next, requirements = at_least(1) })
    end, "table expected.*%(at buffer = 1%)")
  end)
end)
