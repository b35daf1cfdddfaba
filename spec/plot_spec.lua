local muxq = require("muxq")
local scale = require("muxq.plot.scale")
local study = require("spec.study_support")

local dist, plot, sweep, fails = muxq.dist, muxq.plot, muxq.sweep, study.fails

local function one_curve(curve, options)
  options = options or {}
  options.curves = { curve }
  return plot.curves(options)
end

local function tick_labels(y, options)
  local labels = {}
  for _, tick in ipairs(scale.of(one_curve({ x = { 1, 2 }, y = y }, options), "y", 8).ticks) do
    labels[#labels + 1] = tick.label and tick.label .. (tick.power and "^" .. tick.power or "")
  end
  return table.concat(labels, " ")
end

-- The paths that have an attribute, as lists of "x,y" in whole percent of the axes.
local function shapes(figure, attribute)
  local svg, found = figure:svg(), {}
  local left, bottom, width, top = svg:match("M([%d.]+) ([%d.]+)h([%d.]+)V([%d.]+)H")
  local function value(digits)
    return require("muxq.number").parse(digits)
  end
  for path in svg:gmatch('<path d="([^"]*)"[^>]*' .. attribute) do
    local points = {}
    for x, y in path:gmatch("[ML](%S+) ([%d.-]+)") do
      local across, up =
        (value(x) - value(left)) / value(width), (value(bottom) - value(y)) / (value(bottom) - value(top))
      points[#points + 1] = ("%d,%d"):format(math.floor(100 * across + 0.5), math.floor(100 * up + 0.5))
    end
    found[#found + 1] = table.concat(points, " ")
  end
  return found
end

local function lines_of(figure)
  return shapes(figure, "stroke%-linejoin")
end

describe("axes", function()
  it("have round ticks", function()
    assert.equal("0 0.1 0.2 0.3 0.4 0.5 0.6 0.7", tick_labels({ 0.03, 0.7 }))
    assert.equal("1 2 3", tick_labels({ 1, 3 }))
    assert.equal("0 10^9 2×10^9 3×10^9 4×10^9 5×10^9", tick_labels({ 0, 4.5e9 }))
    assert.equal("1 2 5 10 20 50 100", tick_labels({ 3, 70 }, { y_log = true }))
    assert.equal("10^-12 10^-10 10^-8 10^-6 10^-4 10^-2 10^0", tick_labels({ 2e-12, 0.5 }, { y_log = true }))
  end)

  it("leave out a label that would run into its neighbour", function()
    local function labels(width)
      local svg = one_curve(
        { x = { 1e6, 1e6 + 1 }, y = { 0.999999, 1 } },
        { width = width, y_label = ("word "):rep(40) }
      ):svg()
      return select(2, svg:gsub('text%-anchor="middle">', ""))
    end
    assert.equal(1, labels(240))
    assert.equal(2, labels(800))
  end)

  it("hold any data, with ticks to read them by", function()
    local extremes = { 0, 5e-324, 1e-300, 0.3, 1, 1 + 2 ^ -50, 1.0001, -7, 1e15, 1.7e308, -1.7e308, math.huge, 0 / 0 }
    for _, log in ipairs({ false, true }) do
      for _, a in ipairs(extremes) do
        for _, b in ipairs(extremes) do
          local figure = one_curve({ x = { 1, 2 }, y = { a, b } }, { y_log = log })
          local axis = scale.of(figure, "y", 8)
          assert(#axis.ticks >= 2 and #axis.ticks < 90, a .. " " .. b)
          assert(not scale.admits(a, log) or math.abs(scale.fraction(axis, a) - 0.5) < 0.5 + 1e-8, a .. " " .. b)
          assert(not figure:svg():find("nan"), a .. " " .. b)
        end
      end
    end
  end)
end)

describe("curves", function()
  it("pass through their points, on linear and logarithmic axes", function()
    assert.same(
      { "0,0 25,50 100,100" },
      lines_of(one_curve({ x = { 0, 1, 4 }, y = { 1e-4, 1e-2, 1 } }, { y_log = true }))
    )
    assert.same({ "0,0 100,0 100,100" }, lines_of(one_curve({ x = { 0, 1 }, y = { 0, 1 }, draw = "steps" })))
  end)

  it("break at values that have no place", function()
    local figure = one_curve({ x = { 0, 1, 2, 3, 4 }, y = { 1, 10, 0, 10, 1 } }, { y_log = true })
    assert.same({ "0,0 25,100", "75,100 100,0" }, lines_of(figure))
  end)

  it("are clipped where they leave the axes", function()
    assert.same(
      { "0,0 25,100", "75,100 100,0" },
      lines_of(one_curve({ x = { 0, 1, 2 }, y = { 0, 2, 0 } }, { y_max = 1 }))
    )
    assert.same({ "0,0 0,100" }, lines_of(one_curve({ x = { 0, 1 }, y = { 0, 1e300 } }, { y_max = 1 })))
  end)

  it("have bands, which reach the edge where a bound has no place", function()
    local curve = { x = { 0, 1 }, y = { 1, 10 }, low = { -1, 10 }, high = { 10, 100 } }
    assert.matches("^0,0 100,50 100,100 0,50", shapes(one_curve(curve, { y_log = true }), "opacity")[1])
  end)

  it("have bars instead where they are drawn as points", function()
    local curve = { x = { 0, 1 }, y = { 1, 3 }, low = { 0, 2 }, high = { 2, 4 }, draw = "points" }
    assert.same({ "0,0 0,50 0,0", "100,50 100,100 100,50" }, shapes(one_curve(curve), 'stroke%-width="1.2"'))
  end)

  it("all look different", function()
    local curves, seen = {}, {}
    for i = 1, 30 do
      curves[i] = { x = { 0, 1 }, y = { i, i } }
    end
    for look in plot.curves({ curves = curves }):svg():gmatch('stroke="(#%x+" stroke%-width[^>]*)>') do
      assert.is_nil(seen[look])
      seen[look], curves[#curves] = true, nil
    end
    assert.same({}, curves)
  end)

  it("may be given a colour", function()
    assert.matches("#d55e00", one_curve({ x = { 1 }, y = { 1 }, colour = 2 }):svg())
    fails("invalid", "colour", one_curve, { x = { 1 }, y = { 1 }, colour = "red" })
  end)

  it("refuse bad options", function()
    fails("invalid", "y has 1 values", one_curve, { x = { 1, 2 }, y = { 1 } })
    fails("invalid", "x[1]", one_curve, { x = { "1" }, y = { 1 } })
    fails("invalid", "low and high", one_curve, { x = { 1 }, y = { 1 }, low = { 1 } })
    fails("invalid", "y_min", one_curve, { x = {}, y = {} }, { y_log = true, y_min = 0 })
    fails("invalid", "x_max", one_curve, { x = {}, y = {} }, { x_min = 2, x_max = 1 })
    fails("invalid", "width", one_curve, { x = {}, y = {} }, { width = 1e9 })
  end)
end)

describe("tails", function()
  it("step down for a discrete law, and fall off the axis where it ends", function()
    local figure = plot.tails({ laws = dist.pmf({ [0] = 0.9, [1] = 0.09, [2] = 0.01 }), y_min = 1e-4 })
    assert.same({ "0,75 50,75 50,50 100,50 100,0" }, lines_of(figure))
  end)

  it("start near 1 for a law with no least value", function()
    local series = plot.tails({ laws = dist.poisson(3) - dist.poisson(3) }).series[1]
    assert.is_true(series.x[1] > -20 and series.y[1] > 0.99)
  end)

  it("follow a continuous or wide law with a bounded number of points", function()
    local laws = { { "continuous", dist.exponential(3) }, { "wide", dist.geometric(1e5) } }
    for i, series in ipairs(plot.tails({ laws = laws, y_min = 1e-30 }).series) do
      assert.equal(401, #series.x)
      assert.equal(laws[i][2]:tail(series.x[200]), series.y[200])
      assert.near(1e-30, series.y[401], 1e-34)
    end
    fails("invalid", "laws[1]", plot.tails, { laws = { 3 } })
  end)
end)

describe("a family", function()
  local rows = sweep({
    grid = { k = { 0, 1 }, mean = { 3, -1, 1 } },
    measure = function(point)
      return { tail = dist.poisson(point.mean):tail(point.k), twice = 2 * point.mean }
    end,
  }):annotate({ labels = { mean = "Mean" }, units = { mean = "cells", k = "slots" } })

  it("has a curve for each group and column, sorted, labelled, and without refused points", function()
    local figure = plot.family({ rows = rows, x = "mean", y = { "tail", "twice" }, by = "k" })
    assert.equal(4, #figure.series)
    assert.same({ "k = 1 slots, twice", "Mean (cells)" }, { figure.series[4].label, figure.x.label })
    assert.same(
      { 2, 1, 2, 2 },
      { figure.series[3].colour, figure.series[3].dash, figure.series[4].colour, figure.series[4].dash }
    )
    assert.same({ -1, 1, 3 }, figure.series[4].x)
    assert.equal("50,33 100,100", lines_of(figure)[4])
  end)

  it("refuses to join rows of different curves", function()
    fails("invalid", "`by`", plot.family, { rows = rows, x = "mean", y = "tail" })
    fails("invalid", "no column", plot.family, { rows = rows, x = "mean", y = "tial" })
    fails("invalid", "must hold numbers", plot.family, { rows = rows, x = "mean", y = "reason", by = "k" })
  end)
end)

describe("a figure's labels", function()
  local label = "</text><script>'`date`\n\255%d"
  local figure = one_curve(
    { x = { 0.5 }, y = { 1 / 3 }, label = label },
    { title = label, x_label = label, y_label = label }
  )

  it("stay text in SVG", function()
    study.assert_balanced(figure:svg())
    assert.equal(5, select(2, figure:svg():gsub("&lt;/text&gt;&lt;script&gt;&#39;", "")))
  end)

  it("stay text for gnuplot, which gets every digit", function()
    assert.equal(
      4,
      select(2, figure:gnuplot():gsub('"</text><script>\'\\140date\\140 \239\191\189%%d" noenhanced', ""))
    )
    assert.matches("\n0.5 0.3333333333333333\n", figure:gnuplot(), 1, true)
  end)

  it("are cut when they are too long", function()
    local svg = one_curve({ x = { 1 }, y = { 1 }, label = ("long "):rep(1e4) }, { x_label = ("w"):rep(1e5) }):svg()
    assert.is_true(#svg < 5000)
    assert.equal(2, select(2, svg:gsub("…", "")))
  end)
end)
