local muxq = require("muxq")
local support = require("spec.support")
local trunk_support = require("spec.trunk_support")
local dist, close, raises, paper = muxq.dist, support.close, support.raises, trunk_support.paper

local ROUND_ROBINS = { "round_robin", "priority_round_robin" }

-- One byte takes one second.
local function single(discipline, length, packet, load, overhead)
  local classes = { { length = length, rate = 1 } }
  local options = { speed = 8, discipline = discipline, packet = packet, overhead = overhead, load = load }
  options.classes = classes
  return muxq.trunk(options)
end

describe("muxq.trunk on the paper's traffic", function()
  it("gives the reference delays", function()
    for _, case in ipairs({
      { "fifo", 64, 0.6, 0.09843571891273, 0.09850799615588, 0.1005815514713 },
      { "round_robin", 64, 0.6, 0.01801332238038, 0.02372759195554, 0.2062727270848 },
      { "priority_round_robin", 64, 0.6, 0.004328547127784, 0.01231186143211, 0.2232055126202 },
      { "fifo", 16, 0.6, 0.1449904432476, 0.1455713703281, 0.1539911872831 },
      { "round_robin", 16, 0.6, 0.008150430486889, 0.02752803383731, 0.3193803791809 },
      { "priority_round_robin", 16, 0.6, 0.001396319193648, 0.02296787127853, 0.3265327239747 },
      { "priority_round_robin", 64, 0.8, 0.007353275406882, 0.3111172283766, 8.966007295082 },
    }) do
      local trunk = muxq.trunk(paper({ discipline = case[1], packet = case[2], load = case[3] }))
      for i, name in ipairs(trunk:classes()) do
        close(case[3 + i], trunk:mean_delay(name))
      end
      assert.is_true(trunk:error() < 1e-9)
    end
  end)

  it("reproduces Table II and the saturation loads", function()
    local published = { [64] = "0.429 6.07 75.6 0.807", [16] = "0.429 6.58 82.4 0.757" }
    for packet, row in pairs(published) do
      local trunk = muxq.trunk(paper({ packet = packet }))
      local function ms(class)
        return trunk:effective_length(class) / 7
      end
      assert.equal(row, ("%.3g %.3g %.3g %.3g"):format(ms(1), ms(2), ms(3), trunk:saturation()))
      close(0.6 / trunk:saturation(), trunk:load())
    end
  end)

  it("takes the rates as given without a load", function()
    local options = paper()
    options.load = nil
    local trunk = muxq.trunk(options)
    close(10.12 / 7000, trunk:nominal_load())
    close(0.1, trunk:rate("reply"))
    close(0.1 * 0.6 * 7000 / 10.12, muxq.trunk(paper()):rate("reply"))
  end)

  it("averages over all messages, and splits a delay into wait and overhead", function()
    local trunk = muxq.trunk(paper())
    close((trunk:mean_delay(1) + 0.1 * trunk:mean_delay(2) + 0.01 * trunk:mean_delay(3)) / 1.11, trunk:mean_delay())
    close(trunk:mean_wait(1) + 2 / 7000, trunk:mean_delay(1))
    close(2 / 7000, muxq.trunk(paper({ load = 0 })):mean_delay(1))
    assert.equal(0, muxq.trunk(paper({ load = 0 })):mean_wait(3))
    assert.matches("priority_round_robin, 3 classes, load 0.743526", tostring(trunk))
  end)
end)

describe("muxq.trunk against independent results", function()
  it("agrees with the dense equations when packets differ from pass to pass", function()
    local random = support.random(5)
    for trial = 1, 12 do
      local model = { speed = 8, discipline = ROUND_ROBINS[trial % 2 + 1], packet = {}, overhead = {} }
      for pass = 1, random(1, 4) do
        model.packet[pass], model.overhead[pass] = random(6, 20), 3 * random()
      end
      model.classes = {
        { length = dist.exponential(1 + 9 * random()), rate = 0.015 * random() },
        { length = dist.exponential(1 + 9 * random()), rate = 0.015 * random() },
        { length = dist.weights({ [0] = 1, [random(1, 20)] = 2, [random(21, 150)] = 1 }), rate = 0.004 },
        { length = dist.geometric(6), rate = 0.01 * random() },
      }
      local trunk = muxq.trunk(model)
      for class, wait in ipairs(trunk_support.dense_waits(model, 60)) do
        close(wait, trunk:mean_wait(class))
      end
    end
  end)

  it("keeps the conservation law for exponential lengths, however many packets they take", function()
    for _, packet in ipairs({ 1, 64, 1e9, { 1, 1e6, 7 } }) do
      for _, load in ipairs({ 1e-200, 0.01, 0.7, 0.9998 }) do
        local function weighted_wait(discipline)
          local options = paper({ discipline = discipline, packet = packet, overhead = 0, load = load })
          options.classes[1] = { length = dist.exponential(1e4), rate = 1e-3 }
          local trunk = muxq.trunk(options)
          return 10 * trunk:mean_wait(1) + 4 * trunk:mean_wait(2) + 5.12 * trunk:mean_wait(3)
        end
        close(weighted_wait("fifo"), weighted_wait("round_robin"))
        close(weighted_wait("fifo"), weighted_wait("priority_round_robin"))
      end
    end
  end)

  it("keeps the conservation law pass by pass for a long histogram with overhead", function()
    local lengths = dist.weights({ [1] = 50, [40] = 30, [576] = 5, [3000] = 15 })
    for _, discipline in ipairs(ROUND_ROBINS) do
      for _, load in ipairs({ 0.1, 0.4999 }) do
        local trunk, waiting_work = single(discipline, lengths, 1, load, 1), 0
        for pass = 1, 3000 do -- each wait holds back all that is still to be sent
          waiting_work = waiting_work + 2 * lengths:tail(pass - 1) * (trunk:message_delay(pass) - pass)
        end
        close(2 * lengths:mean() * single("fifo", lengths, 1, load, 1):mean_wait(1), waiting_work)
      end
    end
  end)

  it("is M/M/1 for geometric lengths of mean 10,000 in one-byte packets #unsanitized", function()
    local lengths = dist.geometric(1e4)
    close(0.9 / 0.1 * lengths:moment(2) / 2e4, single("round_robin", lengths, 1, 0.9):mean_wait(1))
  end)

  it("is FIFO when every message fits one packet", function()
    for _, discipline in ipairs({ "fifo", "round_robin", "priority_round_robin" }) do
      close(0.6 * 12 / 0.8 + 2, single(discipline, dist.deterministic(10), 1e12, 0.5, 2):mean_delay(1))
    end
  end)

  it("tends to processor sharing as packets shrink", function()
    close(1e7 * 0.8 / 0.2, single("round_robin", dist.exponential(1e7), 1, 0.8):mean_delay(1))
    close(2e4 * 0.8 / 0.2, single("round_robin", dist.deterministic(2e4), 1, 0.8):mean_delay(1), 1e-3)
  end)

  it("treats a mixture as the classes that it merges", function()
    local split = paper()
    local parts = {}
    for i, class in ipairs(split.classes) do
      parts[i] = { class.rate / 1.11, class.length }
    end
    local merged = paper({ classes = { { length = dist.mixture(parts), rate = 1 } } })
    close(muxq.trunk(split):mean_delay(), muxq.trunk(merged):mean_delay(1))
  end)

  it("gives a message of any length the delay of a class that has no rate", function()
    for _, discipline in ipairs(ROUND_ROBINS) do
      local trunk = muxq.trunk(paper({ discipline = discipline }))
      for _, length in ipairs({ 0, 64, 65, 5000, 400000 }) do
        local options = paper({ discipline = discipline })
        options.classes[4] = { length = dist.deterministic(length), rate = 0 }
        close(muxq.trunk(options):mean_delay(4), trunk:message_delay(length))
      end
      close(1e15 * 66 / 64 / (1 - trunk:load()) - 1e15, 7000 * trunk:message_delay(1e15))
    end
  end)
end)

describe("the delay of an enormous message", function()
  it("is refused if the waits are too slow to level off", function()
    raises("limit", function()
      single("round_robin", dist.exponential(1e4), 1, 0.9998):message_delay(1e9)
    end, "length")
  end)

  it("stays accurate with very unequal packets", function()
    local trunk = single("priority_round_robin", dist.geometric(30), { 1, 1e9 }, 0.5)
    close(1e15, trunk:message_delay(1e15), 1e-5)
  end)
end)

describe("muxq.trunk past saturation", function()
  it("keeps the priority list's delay finite, and continuous", function()
    local saturation = muxq.trunk(paper()):saturation()
    local below = muxq.trunk(paper({ load = saturation * (1 - 1e-12) }))
    for _, factor in ipairs({ 1, 1 + 1e-12 }) do
      local above = muxq.trunk(paper({ load = saturation * factor }))
      close(below:mean_delay(1), above:mean_delay(1))
      assert.same({ math.huge, math.huge }, { above:mean_delay(2), above:message_delay(65) })
      close(above:mean_delay(1), above:message_delay(64))
    end
  end)

  it("has the closed form of a trunk that is always busy with full packets", function()
    local classes = { { length = dist.deterministic(1), rate = 0.1 }, { length = dist.deterministic(50), rate = 0.03 } }
    local trunk = muxq.trunk({ speed = 8, packet = 10, discipline = "priority_round_robin", classes = classes })
    close((0.1 * 1 / 2 + 0.9 * 10 / 2) / (1 - 0.4), trunk:mean_delay(1))
    assert.same({ 1, math.huge }, { trunk:carried_load(), trunk:mean_delay() })
  end)

  it("is unstable where no class has a finite delay", function()
    for _, changes in ipairs({
      { discipline = "fifo", load = 0.81 },
      { discipline = "round_robin", overhead = 0, load = 1 },
      { load = 2 },
      { load = 0.99, classes = { { length = dist.exponential(10), rate = 1 } } },
    }) do
      raises("unstable", function()
        muxq.trunk(paper(changes))
      end, "load")
    end
  end)
end)

describe("muxq.trunk's errors", function()
  it("names what is wrong", function()
    local one = dist.deterministic(1)
    for _, case in ipairs({
      { "invalid", "'packet'", { pakcet = 1 } },
      { "invalid", "speed", { speed = 0 / 0 } },
      { "invalid", "packet is 2.5", { packet = 2.5 } },
      { "invalid", "packet[2]", { packet = { 8, 0 } } },
      { "invalid", "overhead is empty", { overhead = {} } },
      { "invalid", "discipline", { discipline = "priority_hysteresis" } },
      { "invalid", "classes is empty", { classes = {} } },
      { "invalid", "classes[1]: length", { classes = { { length = 4, rate = 1 } } } },
      { "invalid", "negative", { classes = { { length = one - 2, rate = 1 } } } },
      { "invalid", "no data", { classes = { { length = one, rate = 0 } } } },
      { "invalid", "continuous", { classes = { { length = dist.exponential(1) + 1, rate = 1 } } } },
      { "invalid", "name", { classes = { { name = "a", length = one, rate = 1 }, { name = "a" } } } },
      { "limit", "packets", { classes = { { length = dist.deterministic(1e12), rate = 1 } } } },
      { "inaccurate", "load", { discipline = "round_robin", overhead = 0, load = 1 - 1e-12 } },
    }) do
      raises(case[1], function()
        muxq.trunk(paper(case[3])):mean_delay(1)
      end, case[2])
    end
  end)

  it("refuses a class that does not exist", function()
    for _, class in ipairs({ 0, 4, 1.5, "1", "keys", {} }) do
      raises("invalid", function()
        muxq.trunk(paper()):mean_delay(class)
      end, "class")
    end
  end)
end)
