-- Bad input to every public function and method. spec/faults/catalogue.lua holds valid calls, cases.lua spoils them,
-- and judge.lua holds each outcome to the declared types. To try more cases, run spec/faults/run.lua with other seeds.
local declared = require("spec.faults.declared")
local interface = require("spec.faults.interface")
local muxq = require("muxq")
local specimens = require("spec.faults.specimens")
local support = require("spec.support")
local targets = require("spec.faults.targets")
local typing = require("spec.faults.typing")

local unpack = table.unpack or unpack
local sorted = interface.sorted

describe("the catalogue of calls", function()
  it("has every public function and method, and no other", function()
    local missing, unknown = {}, {}
    for name in pairs(require("spec.faults.catalogue")) do
      unknown[name] = true
    end
    for _, target in ipairs(targets.all()) do
      missing[target.name], unknown[target.name] = not (target.entry and target.entry[1]) or nil, nil
    end
    assert.same({}, sorted(missing))
    assert.same({}, sorted(unknown))
  end)

  it("uses every parameter and option, with values of the declared types", function()
    for _, target in ipairs(targets.all()) do
      local unused = {}
      for _, parameter in ipairs(target.signature.parameters) do
        typing.options(parameter.type, parameter.name, unused)[parameter.name] = true
      end
      for _, arguments in ipairs(target.entry) do
        for _, place in ipairs(targets.places(target, arguments)) do
          assert.is_true(typing.conforms(place.value, place.type), target.name .. ": " .. place.label)
          unused[place.label] = nil
        end
      end
      assert.same({}, sorted(unused), target.name)
    end
  end)
end)

describe("faulty calls", function()
  local CAP = "ulimit -v 4194304 && export OPENBLAS_NUM_THREADS=1"

  local function run(limits, arguments, least_cases)
    local folder, remove = support.folder()
    finally(remove)
    local command = 'top=$PWD && cd %s && ulimit -t 100 && %s && LUA_PATH="$top/?.lua;$LUA_PATH" %s "$top"/%s'
    local script = "spec/faults/run.lua " .. arguments
    local output, status = support.run(command:format(support.quote(folder), limits, support.interpreter, script))
    assert.equal("", output)
    local last = support.read(folder .. "/running.txt"):match("[^\n]*")
    assert.equal(0, status, last)
    assert.equal("", support.read(folder .. "/faults.txt"))
    assert.is_true(tonumber(last:match("^finished (%d+)")) >= least_cases)
  end

  it("with one fault each are refused rightly, or answered, in a second and 4 GB #unsanitized", function()
    run(CAP, "single 1 1", 25000)
  end)

  it("with numbers of any size are refused, answered or interrupted, in a second and 4 GB #unsanitized", function()
    run(CAP, "wild 1 25", 4000)
  end)

  it("with one fault each do no harm where memory has no cap, as under the sanitizers", function()
    run("true", "single 2 1", 25000)
  end)
end)

describe("a method", function()
  local function each_method(test)
    for _, target in ipairs(targets.all()) do
      if target.class then
        test(target, target.entry[1])
      end
    end
  end

  local function refuses(target, text, ...)
    local ok, message = pcall(targets.apply, target.run, ...)
    assert.is_false(ok, target.name)
    assert.equal(targets.PLACE .. "muxq: invalid: ", message:match("^.-muxq: %l+: "), target.name)
    assert.is_truthy(message:find(text, 1, true), target.name .. ": " .. message)
  end

  it("called with a dot asks for a colon", function()
    each_method(function(target, arguments)
      refuses(target, "with a colon", unpack(arguments))
    end)
  end)

  it("refuses any object of a class that does not share it", function()
    local strangers = { false, 1, "text", {}, print, io.stdin }
    for _, make in pairs(specimens.make) do
      strangers[#strangers + 1] = make()
    end
    each_method(function(target, arguments)
      for _, stranger in ipairs(strangers) do
        local class = declared.classes[typing.class_of(stranger)]
        if not (class and class.methods[target.name:match(":(.*)")] == target.signature) then
          refuses(target, "with a colon", stranger, unpack(arguments))
        end
      end
    end)
  end)

  -- An object as another's finaliser finds it, after its own has run.
  local function finalised(make)
    local rescued
    local function abandon()
      local held = {}
      local function rescue()
        rescued = held[1]
      end
      local proxy = rawget(_G, "newproxy")
      held.guard = proxy and proxy(true) or setmetatable({}, { __gc = rescue })
      getmetatable(held.guard).__gc = rescue
      held[1] = make()
    end
    coroutine.wrap(abandon)()
    collectgarbage()
    return assert(rescued)
  end

  it("refuses a finalised object, unless it needs nothing that was freed", function()
    local objects, refusals = {}, 0
    each_method(function(target, arguments)
      if type(target.object) == "userdata" then
        objects[target.class] = objects[target.class] or finalised(specimens.make[target.class])
        local object = objects[target.class]
        if debug.getmetatable(object).__gc or not pcall(target.run, object, unpack(arguments)) then
          refuses(target, "finalised", object, unpack(arguments))
          refusals = refusals + 1
        end
      end
    end)
    assert.is_true(refusals > 100)
  end)

  it("or a function refuses a finalised argument", function()
    local objects = {}
    for _, class in ipairs({ "Law", "Process", "Trace" }) do
      objects["muxq." .. class] = finalised(specimens.make[class])
    end
    for _, target in ipairs(targets.all()) do
      for _, arguments in ipairs(target.entry) do
        for _, place in ipairs(targets.places(target, arguments)) do
          local object = objects[typing.class_of(place.value)]
          if object then
            support.raises("invalid", function()
              targets.call(target, targets.replace(arguments, place.path, object))
            end, "finalised")
          end
        end
      end
    end
  end)
end)

describe("an operator", function()
  local law, process = specimens.make.Law(), specimens.make.Process()

  local function refused(kind, source, a, b)
    local run = assert(load("local a, b = ...; local _ = " .. source, "=script"))
    assert.matches("^script:1: muxq: " .. kind .. ": ", (select(2, pcall(run, a, b))))
  end

  it("refuses a wrong operand on either side, at the caller's line", function()
    for _, source in ipairs({ "a + b", "b + a", "a - b", "b - a", "a * b", "a / b" }) do
      for _, operand in ipairs({ 0 / 0, math.huge, 0.5, true, {}, print, io.stdin, muxq.dist.exponential(1) }) do
        refused("invalid", source, law, operand)
      end
      refused("invalid", source, law, nil)
      refused(source:find("[*/]") and "invalid" or "limit", source, law, 1e300)
    end
    for _, operand in ipairs({ 1, "1", {}, -law }) do
      refused("invalid", "a + b", process, operand)
    end
  end)

  it("cannot change a result", function()
    for name, make in pairs(specimens.make) do
      local object = make()
      if type(object) == "userdata" then
        support.raises("invalid", function()
          object.loss = 0
        end, name, "cannot be changed")
      end
    end
  end)
end)

describe("a careless script", function()
  local function giving(value)
    return function()
      return value
    end
  end

  it("is shown all the options if none is near", function()
    support.raises("invalid", function()
      muxq.batch({ capacity = 3 })
    end, "'capacity'", "did you mean", "'buffer'")
  end)

  it("is told of options given one by one, and of a colon after a module", function()
    support.raises("invalid", function()
      muxq.slotted("110", muxq.dist.poisson(0.5))
    end, "one table")
    support.raises("invalid", function()
      muxq.dist:poisson(3)
    end, "no colon")
  end)

  it("is told of a row that it spoilt", function()
    local rows = specimens.make.Rows()
    rows[2] = 5
    for _, use in ipairs({ muxq.report.text, rows.solved, tostring }) do
      support.raises("invalid", function()
        use(rows)
      end, "row 2 is 5")
    end
  end)

  it("is told of a model of its own that lacks a measure", function()
    for _, model in ipairs({ { occupancy = 3 }, { occupancy = giving(3) } }) do
      support.raises("invalid", function()
        muxq.size.buffer({ model = giving(model), requirements = muxq.size.overflow(3, 0.1) })
      end, "occupancy()")
    end
  end)

  it("has its sweep stopped by a fault that every point would share", function()
    local heir = setmetatable({ load = 1 }, { __index = { sources = 5 } })
    for _, options in ipairs({ { sources = "5", load = 1 }, heir }) do
      support.raises("invalid", function()
        muxq.sweep({
          grid = { a = { 1 } },
          measure = function()
            return muxq.cbr(options)
          end,
        })
      end, "sources", "at a = 1")
    end
  end)
end)

describe("muxq.error_kind", function()
  it("gives the kind of muxq's errors, and nil for all else", function()
    assert.equal("invalid", muxq.error_kind(select(2, pcall(muxq.batch))))
    for _, other in ipairs({ "muxq: odd: x", "x", 1, {}, false }) do
      assert.is_nil(muxq.error_kind(other))
    end
  end)
end)
