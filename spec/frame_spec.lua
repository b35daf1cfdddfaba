local muxq = require("muxq")
local support = require("spec.support")
local frame, raises = muxq.frame, support.raises

local function count(pattern)
  return select(2, pattern:gsub("1", ""))
end

describe("muxq.frame", function()
  it("lays open slots together", function()
    assert.equal("110000", frame.contiguous({ slots = 6, open = 2 }))
    assert.equal("11111000", frame.contiguous({ share = 0.625 }))
    assert.equal("1111111000", frame.contiguous({ slots = 10, share = 0.7 }))
    assert.equal("1", frame.contiguous({ share = 1 }))
  end)

  it("spreads open slots so that no two gaps differ by more than a slot", function()
    assert.equal("100100", frame.spread({ slots = 6, share = 1 / 3 }))
    for open = 1, 37 do
      local pattern = frame.spread({ slots = 37, open = open })
      assert.same({ 37, open, "1" }, { #pattern, count(pattern), pattern:sub(1, 1) })
      for gap in pattern:gmatch("10*") do
        assert.is_true(math.abs(#gap - 37 / open) < 1)
      end
    end
  end)

  it("finds the shortest frame of a fraction", function()
    local random = support.random(8)
    for _ = 1, 200 do
      local open = random(1, 9972)
      assert.equal(9973, #frame.contiguous({ share = open / 9973 }))
    end
  end)

  it("gives the paper's Fig. 1 from the rates 1/2 and 1/6", function()
    local pattern, owners = frame.from_rates({ 1 / 2, 1 / 6 })
    assert.equal("001010", pattern)
    assert.same({ 2, 1, false, 1, false, 1 }, owners)
    assert.equal("1", frame.from_rates({}))
  end)

  it("gives every source its rate, though their periods collide", function()
    local rates = { 1 / 5, 1 / 3, 2 / 7, 0.1, 1 / 14 }
    local pattern, owners = frame.from_rates(rates)
    local slots = { 0, 0, 0, 0, 0 }
    for slot, owner in ipairs(owners) do
      assert.equal(owner and "0" or "1", pattern:sub(slot, slot))
      if owner then
        slots[owner] = slots[owner] + 1
      end
    end
    assert.equal(210, #pattern)
    assert.same({ 42, 70, 60, 21, 15 }, slots)
  end)

  it("refuses what no frame can give", function()
    local cases = {
      { "invalid", frame.spread, { slots = 4 }, "either open" },
      { "invalid", frame.spread, { slots = 4, open = 2, share = 0.5 }, "either open" },
      { "invalid", frame.spread, { slots = 4, open = 5 }, "open is 5" },
      { "invalid", frame.contiguous, { slots = 4, share = 0.3 }, "share is 0.3" },
      { "invalid", frame.contiguous, { share = 0 }, "share is 0" },
      { "limit", frame.contiguous, { share = 1e-300 }, "share is 1e-300" },
      { "limit", frame.contiguous, { share = 1 / math.sqrt(2) }, "fraction" },
      { "limit", frame.spread, { slots = 1e9, open = 1 }, "slots" },
      { "invalid", frame.from_rates, { 0.5, "x" }, "rates[2]" },
      { "unstable", frame.from_rates, { 1 / 2, 1 / 3, 1 / 6 }, "sum to 1" },
      { "limit", frame.from_rates, { 1 / 1009, 1 / 1013 }, "1022117" },
    }
    for _, case in ipairs(cases) do
      raises(case[1], function()
        case[2](case[3])
      end, case[4])
    end
  end)
end)
