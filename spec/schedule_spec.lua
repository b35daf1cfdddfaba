local muxq = require("muxq")
local share_above = require("spec.cbr_support").share_above
local simulate = require("spec.schedule_support")
local support = require("spec.support")

local dist, schedule, close, raises = muxq.dist, muxq.schedule, support.close, support.raises
local PACKETS = 60000

local function with(defaults)
  return function(changes)
    local options = {}
    for _, source in ipairs({ defaults, changes or {} }) do
      for name, value in pairs(source) do
        options[name] = value or nil
      end
    end
    return options
  end
end

-- The simulated delays must lie below the model's, and by no more than its rounding; `noise` allows for sampling.
local function check_delays(law, rounding, delays, noise)
  for _, eps in ipairs({ 0.7, 0.3, 0.05 }) do
    local x = law:tail_quantile(eps)
    local above, well_above = share_above(delays, x + 1e-12), share_above(delays, x - rounding - 1e-12)
    assert(above <= eps * (1 + noise), ("%g of the delays pass the %g quantile"):format(above, eps))
    assert(well_above >= eps * (1 - noise), ("only %g come near the %g quantile"):format(well_above, eps))
  end
end

local function check_queue(plan, load, run, link)
  local queue, per_second = plan:queue({ load = load }), load * plan:packets_per_cycle() / plan:cycle()
  local delays = run(link, simulate.arrivals(support.random(1), per_second, PACKETS))
  check_delays(queue:delay(), queue:rounding(), delays, 0.12)
  assert.is_true(queue:rounding() < 0.6 * queue:delay():tail_quantile(0.05))
end

local function check_loss(plan, run, link, looseness)
  local queue = plan:queue({ load = 0.9, buffer = link.places * link.bytes })
  local delays = run(link, simulate.arrivals(support.random(2), 0.9 * plan:packets_per_cycle() / plan:cycle(), PACKETS))
  local lost = 1 - #delays / PACKETS
  assert(lost <= 1.05 * queue:loss() and queue:loss() <= looseness * lost, ("%g against %g"):format(queue:loss(), lost))
  check_delays(queue:delay(), math.huge, delays, 0.12)
  close(0.9 * (1 - queue:loss()), queue:carried_load())
  assert.equal(link.places * link.bytes, queue:occupancy():max())
end

local function check_refusals(build, options, cases)
  for _, case in ipairs(cases) do
    raises(case[1], function()
      build(options(case[2]))
    end, case[3], "schedule_spec.lua")
  end
end

describe("muxq.schedule.gates", function()
  -- A frame of 105 bytes takes a microsecond, with its preamble and gap.
  local port = with({ rate = 1e9, packet = 105, class = 1 })

  -- Microseconds, open for class 1 if positive. Also gives the entries for the simulation.
  local function gates(lengths, changes)
    local options, entries = port(changes), {}
    options.entries = {}
    for i, length in ipairs(lengths) do
      options.entries[i] = { open = { length > 0 and 1 or 0 }, duration = 1e-6 * math.abs(length) }
      entries[i] = { length > 0, 1e-6 * math.abs(length) }
    end
    return schedule.gates(options), { entries = entries, rate = 1e9, bytes = 105, guard_band = options.guard_band }
  end

  it("holds only the frames that fit", function()
    for _, case in ipairs({
      { 10, { 10, -90 } },
      { 9, { 9.999, -90 } },
      { 0, { 0.999, -90 } },
      { 2, { 1.5, -1, 1.5, -1 } },
      { 3, { 1.5, 1.5, -1 } },
      { 3, { 1.5, -1, 1.5 } },
      { 7, { 10, -90 }, { guard_band = 3.5e-6 } },
      { 10, { 10, -90 }, { guard_band = 1e-6 } },
      { 11, { 10, -90 }, { preamble = 0, gap = 0 } },
      { 14, { 10, -90 }, { packet = 20 } },
      { 4, { -1, 10, -90 }, { cycle = 5e-6 } },
      { 19, { -1, 10 }, { cycle = 20e-6 } },
    }) do
      assert.equal(case[1], gates(case[2], case[3]):packets_per_cycle())
    end
    local plan = gates({ 2.5, -97.5 })
    close(0.2, plan:unused())
    close(2 * 105 * 8 / 100e-6, plan:capacity())
    close(100e-6, plan:step() * #plan:pattern())
    assert.truthy(tostring(plan):find("gates schedule: 2 packets of 105 bytes every", 1, true))
  end)

  it("keeps every frame, at any resolution", function()
    local random = support.random(3)
    for _ = 1, 100 do
      local length = 50 * random()
      local plan, total = gates({ -50 * random(), length, -1 }, { resolution = 1e-7 * 1000 ^ random() }), 0
      for _, packets in ipairs(plan:pattern()) do
        total = total + packets
      end
      assert.equal(math.floor(length), total)
    end
  end)

  it("agrees with a simulation", function()
    for _, case in ipairs({
      { { 10.6, -39.7 } },
      { { 3.3, -20, 5.1, 2.2, -31.9, 4.4 } },
      { { -17, 12.5, -30 }, { guard_band = 4e-6 } },
      { { 10.6, -89.7 }, { resolution = 3e-6 } },
    }) do
      local plan, link = gates(case[1], case[2])
      check_queue(plan, 0.7, simulate.gates, link)
    end
    local plan, link = gates({ 10.6, -39.7 })
    link.places = 14
    check_loss(plan, simulate.gates, link, 2)
  end)

  it("stays on the safe side where coarse steps hide a long gap", function()
    local plan = gates({ 1, -4.9, 2, -1.1, 1, -2 }, { resolution = 3e-6 })
    assert.same({ 1, 1, 1, 1 }, plan:pattern())
    close(5.9e-6, plan:queue({ load = 1e-6 }):wait():tail_quantile(1e-3))
  end)

  it("brackets M/D/1 when the gate never closes", function()
    local queue = gates({ 3.3, 4 }):queue({ packet_rate = 8e5 })
    local exact = 1e-6 * muxq.cbr({ sources = 1, load = 0.8, method = "md1" }):wait():tail_quantile(1e-9)
    local wait = queue:wait():tail_quantile(1e-9)
    assert.is_true(exact <= wait and wait <= exact + queue:rounding())
    close(113 * 8e-9, queue:delay():mean() - queue:wait():mean())
  end)

  it("solves a list of 1,024 entries", function()
    local lengths, random = {}, support.random(4)
    for i = 1, 1024 do
      lengths[i] = i % 2 == 1 and 1 + 3 * random() or -10 - 10 * random()
    end
    local plan, link = gates(lengths)
    local queue, per_second = plan:queue({ load = 0.7 }), 0.7 * plan:packets_per_cycle() / plan:cycle()
    check_delays(
      queue:delay(),
      queue:rounding(),
      simulate.gates(link, simulate.arrivals(random, per_second, 10000)),
      0.25
    )
  end)

  it("asks how to count time that is shared with other classes", function()
    local entries =
      { { mask = 2, duration = 3e-6 }, { open = { 0, 1, 1 }, duration = 4e-6 }, { open = {}, duration = 1e-6 } }
    assert.equal(7, schedule.gates(port({ entries = entries, shared = "open" })):packets_per_cycle())
    assert.equal(3, schedule.gates(port({ entries = entries, shared = "closed" })):packets_per_cycle())
    check_refusals(schedule.gates, port, { { "invalid", { entries = entries }, "entry 2 opens other classes" } })
  end)

  it("refuses bad input", function()
    local entry = { mask = 2, duration = 1 }
    check_refusals(schedule.gates, port, {
      { "invalid", {}, "either entries or taprio" },
      { "invalid", { entries = {} }, "entries" },
      { "invalid", { entries = { entry, { mask = 2, duration = -1 } } }, "entry 2: duration" },
      { "invalid", { entries = { { open = { 16 }, duration = 1 } } }, "16" },
      { "invalid", { entries = { { duration = 1 } } }, "either open or mask" },
      { "invalid", { entries = { entry }, class = 2 }, "class is 2" },
      { "invalid", { entries = { entry }, rate = 0 / 0 }, "rate" },
      { "limit", { entries = { entry, { mask = 1, duration = 1 } }, rate = 1e15 }, "packets" },
      { "limit", { entries = { entry, { mask = 1, duration = 1 } }, resolution = 1e-12 }, "resolution" },
    })
  end)

  describe("from taprio text", function()
    local COMMAND = [[
# tc qdisc replace dev eth0 parent root handle 100 taprio \
    num_tc 3 map 2 2 1 0 2 2 2 2 2 2 2 2 2 2 2 2 queues 1@0 1@1 2@2 \
    base-time 1528743495910289987 \
    sched-entry S 01 20000 sched-entry S 02 10500 \
    sched-entry S 04 30000 \
    max-sdu 0 200 0 flags 0x1 txtime-delay 200000 clockid CLOCK_TAI
]]
    local SHOWN = [[
qdisc taprio 100: root refcnt 9 tc 3 map 2 2 1 0 2 2 2 2 2 2 2 2 2 2 2 2
queues offset 0 count 1 offset 1 count 1 offset 2 count 2
clockid TAI	base-time 0 cycle-time 60500 cycle-time-extension 0
	index 0 cmd S gatemask 0x1 interval 20000
	index 1 cmd S gatemask 0x2 interval 10500
	index 2 cmd S gatemask 0x4 interval 30000

qdisc pfifo 0: parent 100:1 limit 1000p
]]

    it("reads commands, scripts, bare entries and tc's output", function()
      local expected = gates({ -20, 10.5, -30 }):pattern()
      for _, text in ipairs({
        COMMAND,
        SHOWN,
        "\239\187\191" .. COMMAND:gsub("\n", "\r\n"),
        "#!/bin/sh\nIF=eth0\ntc qdisc del dev $IF root\nsudo"
          .. COMMAND:sub(2)
          .. "tc qdisc add dev $IF etf \\\n delta 9",
        "sched-entry S 0x1 0x4e20 # first\n#sched-entry S 2 9\nsched-entry S 2 024404\n\nsched-entry S 4 30000",
      }) do
        assert.same(expected, schedule.gates(port({ taprio = text })):pattern())
      end
      assert.equal(5, schedule.gates(port({ taprio = COMMAND .. "cycle-time 25000" })):packets_per_cycle())
    end)

    it("names the line of each fault", function()
      local function broken(old, new)
        return { taprio = (COMMAND:gsub(old, new)) }
      end
      check_refusals(schedule.gates, port, {
        { "input", broken("sched%-entry S 04", "sched-entyr S 04"), 'line 5: "sched-entyr"' },
        { "input", broken("S 04", "H 04"), "line 5: the command" },
        { "input", broken("S 04", "S 0g"), "line 5: the gate mask" },
        { "input", broken("10500", "10.5"), "line 4: the interval" },
        { "input", broken("10500", "0"), "line 4: the interval" },
        { "input", broken("10500", ""), "line 4: the interval is missing" },
        { "input", broken("30000", "4294967296"), "line 5: the interval" },
        { "input", { taprio = COMMAND .. COMMAND }, "line 7: a second schedule" },
        { "input", { taprio = "s\0c\0" }, "UTF-16" },
        { "input", { taprio = "" }, "no sched-entry" },
        { "invalid", broken("S 04", "S 06"), "taprio line 5 opens other classes" },
        { "invalid", { taprio = COMMAND, packet = 300 }, "max-sdu" },
        { "invalid", { taprio = SHOWN, cycle = 1 }, "cycle-time" },
      })
    end)
  end)
end)

describe("muxq.schedule.tdd", function()
  local SPECIAL = { downlink = 10, guard = 2, uplink = 2 }
  local cell =
    with({ pattern = "DDDSU", numerology = 1, direction = "uplink", special = SPECIAL, capacity = 1400, packet = 100 })

  local function per_slot(changes)
    changes.resolution = 1e-3 / 2 ^ (changes.numerology or 1)
    return schedule.tdd(cell(changes)):pattern()
  end

  it("gives each slot its share of the capacity", function()
    assert.same({ 0, 0, 0, 2, 14 }, per_slot({}))
    assert.same({ 14, 14, 14, 10, 0 }, per_slot({ direction = "downlink", numerology = 3 }))
    assert.same({ 14, 14, 14, 9, 0 }, per_slot({ direction = "downlink", overhead_symbols = 2 }))
    assert.same({ 0, 0, 0, 14 }, per_slot({ pattern = "DDFU", special = false }))
    local dual = { pattern = { "DDDSU", "DDSUU" }, special = { SPECIAL, { downlink = 6, uplink = 4 } } }
    assert.same({ 0, 0, 0, 2, 14, 0, 0, 4, 14, 14 }, per_slot(dual))
    close(0.625e-3, schedule.tdd(cell({ numerology = 3 })):cycle())
    close(1 - 4 / (1600 / 300), schedule.tdd(cell({ packet = 300 })):unused())
  end)

  it("agrees with a simulation", function()
    local uplink = { cycle = 2.5e-3, bytes = 100, bursts = { { 1.5e-3, 2e-3, 200 }, { 2e-3, 2.5e-3, 1400 } } }
    check_queue(schedule.tdd(cell()), 0.8, simulate.bursts, uplink)
    local downlink = { cycle = 2.5e-3, bytes = 300, bursts = {} }
    for i, slot in ipairs({ 0, 1, 2, 3, 5, 6, 7 }) do
      downlink.bursts[i] = { slot * 250e-6, (slot + 1) * 250e-6, (slot == 3 or slot == 7) and 1000 or 1400 }
    end
    local dual = cell({ pattern = { "DDDSU", "DDSUU" }, numerology = 2, direction = "downlink", packet = 300 })
    check_queue(schedule.tdd(dual), 0.7, simulate.bursts, downlink)
    uplink.places = 30
    check_loss(schedule.tdd(cell()), simulate.bursts, uplink, 100)
  end)

  it("refuses what the standard does not allow", function()
    check_refusals(schedule.tdd, cell, {
      { "invalid", { pattern = "DDDDSU" }, "divide 20 ms" },
      { "invalid", { pattern = "DDXSU" }, "pattern" },
      { "invalid", { pattern = { "DU", "DU", "DU" } }, "pattern" },
      { "invalid", { pattern = "DD", special = false }, "direction" },
      { "invalid", { numerology = 7 }, "numerology" },
      { "invalid", { special = false }, "special" },
      { "invalid", { special = { SPECIAL, SPECIAL } }, "one for each S" },
      { "invalid", { special = { downlink = 10, uplink = 5 } }, "uplink" },
      { "invalid", { special = { downlink = 10, guard = 3, uplink = 2 } }, "guard" },
    })
  end)
end)

describe("muxq.schedule.tdma", function()
  -- A burst of 0.9 ms holds 900 bytes: 50 of overhead, and four packets.
  local station =
    with({ rate = 8e6, packet = 200, slot = 1e-3, slots = 8, owned = { 6, 2 }, guard = 1e-4, overhead = 50 })
  local BURSTS = { { 1e-3, 1.9e-3, 850 }, { 5e-3, 5.9e-3, 850 } }

  it("fills the owned slots, and rounds by one step only", function()
    assert.same({ 0, 4, 0, 0, 0, 4, 0, 0 }, schedule.tdma(station({ resolution = 1e-3 })):pattern())
    close(1e-3 / 16, schedule.tdma(station()):rounding())
    close(50 / 850, schedule.tdma(station()):unused())
  end)

  it("agrees with a simulation", function()
    for _, cycle in ipairs({ 8e-3, 8.37e-3 }) do
      local plan = schedule.tdma(station({ cycle = cycle }))
      check_queue(plan, 0.7, simulate.bursts, { cycle = cycle, bytes = 200, bursts = BURSTS })
      check_loss(plan, simulate.bursts, { cycle = cycle, bytes = 200, bursts = BURSTS, places = 12 }, 4)
    end
  end)

  it("has the textbook mean wait with one packet a frame", function()
    local queue = schedule.tdma(station({ packet = 800, owned = { 1 } })):queue({ load = 0.6 })
    close(8e-3 / (2 * (1 - 0.6)) + queue:rounding() / 2, queue:wait():mean())
  end)

  it("carries bursts, and any arrivals of muxq.slotted", function()
    local plan, last = schedule.tdma(station()), {}
    local queue = plan:queue({ packet_rate = 600, burst = 3 })
    local link = { cycle = 8e-3, bytes = 200, bursts = BURSTS }
    local delays = simulate.bursts(link, simulate.arrivals(support.random(5), 200, PACKETS, 3))
    for i = 1, PACKETS do
      last[i] = delays[3 * i]
    end
    check_delays(queue:delay(), queue:rounding(), delays, 0.12)
    check_delays(queue:batch_delay(), queue:rounding(), last, 0.12)
    local function poisson(step)
      return dist.poisson(600 * step)
    end
    for _, arrivals in ipairs({ poisson, poisson(plan:step()) }) do
      close(plan:queue({ load = 0.6 }):delay():mean(), plan:queue({ arrivals = arrivals }):delay():mean())
    end
    local coins = muxq.markov.on_off({ sources = 2, t01 = 0.02, t10 = 0.98 })
    local binomial = dist.binomial({ n = 2, p = 0.02 })
    close(plan:queue({ arrivals = binomial }):delay():mean(), plan:queue({ arrivals = coins }):delay():mean())
    assert.same({ 0, 0, "bytes" }, { queue:loss(), queue:batch_loss(), queue:units().size })
    assert.is_true(queue:error() <= 1e-9)
    assert.equal("tdma queue: load 0.6, buffer unlimited", tostring(queue))
  end)

  it("refuses bad frames and bad traffic", function()
    check_refusals(schedule.tdma, station, {
      { "invalid", { owned = { 9 } }, "owned[1]" },
      { "invalid", { owned = { 1, 1 } }, "twice" },
      { "invalid", { owned = {} }, "owned" },
      { "invalid", { guard = 1e-3 }, "guard" },
      { "invalid", { cycle = 7e-3 }, "cycle" },
      { "limit", { slots = 1e9 }, "slots" },
    })
    local function queue(traffic)
      return (schedule.tdma(station({ packet = traffic.load == 0.1 and 900 or 200 })):queue(traffic))
    end
    check_refusals(queue, with({}), {
      { "unstable", { packet_rate = 1000 }, "sends only 1000" },
      { "unstable", { load = 0.1 }, "900 bytes" },
      { "invalid", {}, "one of" },
      { "invalid", { load = 0.5, packet_rate = 1 }, "one of" },
      { "invalid", { load = 0.5, burst = 0.5 }, "burst" },
      { "invalid", { load = 0.5, burst = dist.exponential(1) }, "burst" },
      { "invalid", { load = 0.5, buffer = 199 }, "buffer" },
    })
  end)
end)
