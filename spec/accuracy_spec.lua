-- Random models against the oracles of spec/accuracy. MUXQ_CASES sets the models of each family, and
-- MUXQ_SEED the first of their seeds.
local examine = require("spec.accuracy.examine")

local FAMILIES = {
  { "distributions.parametric", 40 },
  { "distributions.tabulated", 20 },
  { "distributions.algebra", 60 },
  { "batch.finite", 60 },
  { "batch.unlimited", 30 },
  { "batch.wide", 2 },
  { "batch.transient", 40 },
  { "slotted.finite", 30 },
  { "slotted.unlimited", 10 },
  { "slotted.long_frame", 2 },
  { "slotted.modulated_finite", 30 },
  { "slotted.modulated_unlimited", 4 },
  { "slotted.modulated_long_frame", 1 },
  { "cbr.fixed", 15 },
  { "cbr.many", 4 },
  { "cbr.calls", 15 },
  { "cbr.md1", 30 },
  { "trunk.trunk", 20 },
}

describe("the accuracy promise #unsanitized", function()
  local first_seed = tonumber(os.getenv("MUXQ_SEED") or 1)

  for _, family in ipairs(FAMILIES) do
    local name, count = family[1], tonumber(os.getenv("MUXQ_CASES") or family[2])
    it("holds on random models of " .. name, function()
      local failures = {}
      for case in examine.cases(name, first_seed, count) do
        local faults = examine.case(case)
        if #faults > 0 then
          failures[#failures + 1] = ("r = %s\n  %s (%d faults)"):format(case.model, faults[1], #faults)
        end
      end
      assert(#failures == 0, table.concat(failures, "\n"))
    end)
  end

  it("is seen to fail past the promise, past ten times error(), and under the floor", function()
    local function faults(model, check)
      return #examine.case({ model = model, promise = 1e-9, check })
    end
    assert.equal(0, faults("dist.poisson(1)", { "r:mean()", 1 + 5e-10, 1e-30 }))
    assert.equal(1, faults("dist.poisson(1)", { "r:mean()", 1 + 2e-9, 1e-30 }))
    assert.equal(1, faults("dist.poisson(1)", { "r:tail(27)", 1e-31, 1e-30 }))
    assert.equal(1, faults("dist.poisson(1)", { "r:tail()", 1, 1e-30 }))
    local queue = "muxq.batch{interarrival=dist.deterministic(2), size=dist.deterministic(1)}"
    assert.equal(1, faults(queue, { "r:load()", 0.5 + 1e-10, 1e-30 }))
  end)
end)
