-- The LuaCATS definitions that the rock ships for editors, against the interface that it really has. That arguments
-- and results have the declared types is the matter of faults_spec.lua.
local declared = require("spec.faults.declared")
local interface = require("spec.faults.interface")
local specimens = require("spec.faults.specimens")
local support = require("spec.support")
local targets = require("spec.faults.targets")
local typing = require("spec.faults.typing")

local sorted = interface.sorted

-- The options that muxq lists when a table holds a value without a name.
local function accepted_options(target, arguments, place)
  local _, message = pcall(targets.call, target, targets.add(arguments, place.path, 2, true))
  local names = {}
  for name in (tostring(message):match("the options are (.*)") or ""):gmatch("'([%w_]+)'") do
    names[name] = true
  end
  return next(names) and names
end

local function declared_options(place)
  local names = {}
  for label in pairs(typing.options(place.type, "", {})) do
    names[label:match("^%.([%w_]+)") or ""] = true
  end
  names[""] = nil
  return names
end

describe("the type definitions", function()
  it("declare exactly the public functions", function()
    assert.same(sorted(interface.functions), sorted(declared.functions))
  end)

  it("declare exactly the classes of object that the sources make", function()
    local made, objects, sampled = {}, {}, {}
    local sources = support.run([[grep -rhoE '"muxq\.[A-Z][A-Za-z]+"' csrc/bind lua/muxq]])
    for name in sources:gmatch("muxq%.%a+") do
      made[name] = true
    end
    for name, class in pairs(declared.classes) do
      objects[name] = name:find("^muxq%.%u") and class.is_object
    end
    for name, make in pairs(specimens.make) do
      sampled["muxq." .. name] = typing.class_of(make()) == "muxq." .. name or nil
    end
    assert.same(sorted(made), sorted(objects))
    assert.same(sorted(made), sorted(sampled), "spec/faults/specimens.lua")
  end)

  for _, name in ipairs(sorted(specimens.make)) do
    it("declare exactly the methods, operators and fields of a " .. name, function()
      local object, class = specimens.make[name](), declared.classes["muxq." .. name]
      assert.same(sorted(interface.methods(object)), sorted(class.methods))
      for _, operator in ipairs({ "__add", "__sub", "__unm" }) do
        assert.equal(debug.getmetatable(object)[operator] ~= nil, class.operators[operator] ~= nil, operator)
      end
      for key, value in pairs(type(object) == "table" and object or {}) do
        assert.is_true(typing.conforms(value, assert(class.fields[key] or class.fields["[integer]"], key)), key)
      end
    end)
  end

  it("declare exactly the options that each function accepts", function()
    local tables = 0
    for _, target in ipairs(targets.all()) do
      for _, arguments in ipairs(target.entry or {}) do
        for _, place in ipairs(targets.places(target, arguments)) do
          if place.has_options then
            local accepted = accepted_options(target, arguments, place) or {}
            assert.same(sorted(accepted), sorted(declared_options(place)), target.name .. ": " .. place.label)
            tables = tables + 1
          end
        end
      end
    end
    assert.is_true(tables > 100)
  end)

  it("use no type that they do not define", function()
    for name, path in pairs(declared.names) do
      assert.is_truthy(declared.classes[name] or declared.aliases[name], name .. " in " .. path)
    end
  end)

  it("annotate every parameter of each function that a module offers", function()
    assert.same({}, declared.unannotated)
  end)
end)
