local muxq = require("muxq")
local progress = require("muxq.sweep.progress")
local study = require("spec.study_support")

local dist, sweep, fails = muxq.dist, muxq.sweep, study.fails

local function product(point)
  return { product = point.a * point.b }
end

local function products()
  return sweep({ grid = { a = { 1, 2, 3 }, b = { 10, 20 } }, measure = product })
end

describe("ranges", function()
  it("keeps each result with its point over thousands of points, also a column that starts late", function()
    local rows = sweep({
      grid = { n = sweep.range(1, 3000) },
      measure = function(point)
        return { twice = 2 * point.n, late = point.n % 1025 == 0 and point.n or nil }
      end,
    })
    assert.equal(3000, #rows)
    for n = 1, 3000 do
      assert.same({ n = n, twice = 2 * n, late = n % 1025 == 0 and n or nil }, rows[n])
    end
  end)

  it("give the decimals that one would type", function()
    assert.same({ -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3 }, sweep.range(-0.3, 0.3, 0.1))
    assert.same({ 5, 3, 1 }, sweep.range(5, 0, -2))
    assert.same({ 7 }, sweep.range(7, 7))
    assert.same({ 0.9, 0.93, 0.96, 0.99 }, sweep.linear(0.9, 0.99, 4))
    assert.same({ 0, 1 / 3, 2 / 3, 1 }, sweep.linear(0, 1, 4))
    assert.same({ 1e-9, 1e-6, 1e-3, 1 }, sweep.logarithmic(1e-9, 1, 4))
    assert.equal("1 2 4 8 16", table.concat(sweep.logarithmic(1, 16, 5), " "))
  end)

  it("reach their end whatever the decimal step", function()
    for hundredths = 1, 99 do
      for _, count in ipairs({ 3, 7, 29 }) do
        local values = sweep.range(1.1, (110 + count * hundredths) / 100, hundredths / 100)
        assert.equal((110 + count * hundredths) / 100, values[count + 1])
        assert.equal(count + 1, #values)
      end
    end
  end)

  it("refuse what makes no range", function()
    fails("invalid", "step", sweep.range, 1, 2, 0)
    fails("invalid", "step", sweep.range, 2, 1)
    fails("invalid", "to", sweep.range, 1, math.huge)
    fails("invalid", "count", sweep.linear, 1, 2, 2.5)
    fails("invalid", "from", sweep.logarithmic, 0, 1, 5)
    fails("limit", "limit", sweep.range, 0, 1, 1e-300)
    fails("limit", "limit", sweep.linear, 0, 1, 1e12)
  end)
end)

describe("a sweep", function()
  it("takes named lists alphabetically, the last fastest", function()
    local rows = products()
    assert.same({ "a", "b", "product" }, rows.columns)
    assert.same({ 10, 20, 20, 40, 30, 60 }, rows:column("product"))
    assert.same({ a = 2, b = 20, product = 40 }, rows[4])
    assert.equal("6 rows: a, b, product", tostring(rows))
  end)

  it("takes listed axes in order, and zips the lists of one axis", function()
    local rows = sweep({ grid = { { b = { 1, 2 }, c = { "x", "y" } }, { a = { 5, 7 } } }, measure = product })
    assert.same({ "b", "c", "a", "product" }, rows.columns)
    assert.same({ "x", "x", "y", "y" }, rows:column("c"))
    assert.same({ 5, 7, 10, 14 }, rows:column("product"))
    assert.same({ 3, 8 }, sweep({ zip = { a = { 1, 2 }, b = { 3, 4 } }, measure = product }):column("product"))
  end)

  it("takes any values, and one result without a name", function()
    local rows = sweep({
      grid = { law = { dist.deterministic(3) }, twice = { false, true } },
      measure = function(point)
        return point.twice and 2 * point.law:mean()
      end,
    })
    assert.same({ false, 6 }, rows:column("value"))
  end)

  it("is not disturbed by a function that changes its point or reuses its results", function()
    local shared = {}
    local rows = sweep({
      grid = { a = { 1, 2 } },
      measure = function(point)
        shared.square, point.a = point.a * point.a, "changed"
        return shared
      end,
    })
    assert.same({ { a = 1, square = 1 }, { a = 2, square = 4 } }, { rows[1], rows[2] })
  end)

  it("marks refused points and goes on", function()
    local rows = sweep({
      grid = { cv = { 0, 0.1, 1 } },
      measure = function(point)
        return { mean = dist.negative_binomial({ mean = 4, cv = point.cv }):mean() }
      end,
    })
    assert.same({ "cv", "mean", "failure", "reason" }, rows.columns)
    assert.equal("invalid", rows[2].failure)
    assert.matches("cv", rows[2].reason)
    assert.not_matches("sweep_spec", rows[2].reason)
    assert.same({ 0, 1 }, rows:solved():column("cv"))
    assert.same({ 0.1 }, rows:failed():column("cv"))
  end)

  it("raises the faults of the user's function, naming the point", function()
    local function run(measure)
      return select(2, pcall(sweep, { grid = { a = { 4 } }, measure = measure }))
    end
    local thrown = {}
    assert.matches("arithmetic.*%(at a = 4%)", run(product))
    assert.equal(
      thrown,
      run(function()
        error(thrown)
      end)
    )
    assert.matches(
      "muxq: invalid: .*'maen'.*%(at a = 4%)",
      run(function(point)
        return dist.negative_binomial({ maen = point.a, cv = 1 })
      end)
    )
    assert.matches(
      "muxq: invalid: .*%(at a = 4%)",
      run(function(point)
        return dist.poisson(point.misspelt)
      end)
    )
    assert.matches(
      "muxq: invalid: .*%(at a = 4%)",
      run(function(point)
        return dist.binomial({ n = point.misspelt, p = 0.5 })
      end)
    )
    assert.matches("returned nothing", run(function() end))
    for fragment, results in pairs({ overwrite = { a = 5 }, ["name its results"] = { 1 }, kept = { failure = 1 } }) do
      assert.matches(
        fragment,
        run(function()
          return results
        end)
      )
    end
  end)

  it("gives each point its own seed, the same everywhere", function()
    local function seeds(seed)
      return sweep({
        grid = { a = sweep.range(1, 5000) },
        seed = seed,
        measure = function(_, point_seed)
          return point_seed
        end,
      })
    end
    local seen, rows = {}, seeds(7)
    assert.same(rows:column("value"), rows:column("seed"))
    for _, list in ipairs({ rows, seeds(8), seeds(nil) }) do
      for _, row in ipairs(list) do
        assert(not seen[row.value])
        seen[row.value] = true
      end
    end
    assert.same({ 514676705, 1021628818 }, { rows[1].seed, rows[2].seed })
  end)

  it("tells a listener how far it is", function()
    local calls = {}
    local function listen(done, total, seconds_left)
      calls[#calls + 1] = { done, total, seconds_left >= 0 }
    end
    sweep({ grid = { a = { 1, 2, 3 }, b = { 1, 2 } }, measure = product, progress = listen })
    assert.same({ 1, 6, true }, calls[1])
    assert.same({ 6, 6, true }, calls[#calls])
    assert.same(
      { "59 s", "1 min 01 s", "2 h 05 min" },
      { progress.duration(59), progress.duration(61), progress.duration(7500) }
    )
  end)

  it("refuses options that make no sweep", function()
    local thousand = sweep.range(1, 1000)
    local function refused(kind, fragment, options)
      options.measure = product
      fails(kind, fragment, sweep, options)
    end
    refused("invalid", "grid or zip", {})
    refused("invalid", "grid", { grids = {} })
    refused("invalid", "grid[1]", { grid = { { 1, 2 } } })
    refused("invalid", "grid.a", { grid = { a = 1 } })
    refused("invalid", "no values", { grid = { a = {} } })
    refused("invalid", "twice", { grid = { { a = { 1 } }, { a = { 2 } } } })
    refused("invalid", "equally long", { zip = { a = { 1 }, b = { 1, 2 } } })
    refused("invalid", "shard index", { grid = { a = { 1 } }, shard = "0/4" })
    refused("invalid", "shard", { grid = { a = { 1 } }, shard = 2 })
    refused("invalid", "seed", { grid = { seed = { 1 } }, seed = 1 })
    refused("limit", "points", { grid = { a = thousand, b = thousand, c = thousand } })
  end)
end)

describe("rows", function()
  local rows = products()

  it("are filtered by values or by a function", function()
    assert.same({ 20, 40 }, rows:filter({ a = 2 }):column("product"))
    assert.same(
      { a = 2, b = 20, product = 40 },
      rows:find(function(row)
        return row.product > 30
      end)
    )
    assert.is_nil(rows:find({ a = 9 }))
    fails("invalid", "a, b, product", rows.filter, rows, { c = 1 })
  end)

  it("sort stably, with missing values last", function()
    assert.same({ 3, 2, 3, 1, 2, 1 }, rows:sort("product", "descending"):column("a"))
    assert.same({ 10, 20, 30, 20, 40, 60 }, rows:sort({ "b", "a" }):column("product"))
    local mixed =
      sweep.rows({ { id = 1 }, { id = 2, v = "a" }, { id = 3, v = 0 / 0 }, { id = 4, v = 2 }, { id = 5, v = "B" } })
    assert.same({ 4, 5, 2, 1, 3 }, mixed:sort("v"):column("id"))
    assert.same({ 10, 20, 20, 40, 30, 60 }, rows:column("product"))
  end)

  it("group in order of first appearance", function()
    local groups = rows:group("b")
    assert.same({ { b = 10 }, { b = 20 } }, { groups[1].key, groups[2].key })
    assert.same({ 20, 40, 60 }, groups[2].rows:column("product"))
  end)

  it("pivot, and refuse to put two rows in a cell", function()
    local wide = rows:annotate({ units = { product = "ms" } }):pivot({ row = "a", column = "b", value = "product" })
    assert.same({ "a", "b=10", "b=20" }, wide.columns)
    assert.same({ a = 3, ["b=10"] = 30, ["b=20"] = 60 }, wide[3])
    assert.equal("ms", wide.units["b=10"])
    local doubled = sweep.rows({ rows[1], rows[1] })
    fails("invalid", "one cell", doubled.pivot, doubled, { row = "a", column = "b", value = "product" })
  end)

  it("select and derive columns without changing the source", function()
    local derived = rows:derive("half", function(row)
      return row.product / 2
    end)
    assert.same({ half = 5, a = 1 }, derived:select({ "half", "a" })[1])
    assert.same({ a = 1, b = 10, product = 10 }, rows[1])
    fails("invalid", "colon", rows.solved)
  end)
end)
