-- Makes faulty calls from a valid one. A case has its `arguments` and a `title`. It must be refused with the error kind
-- `refused`, if that is given; a refusal must have each of the texts `says`, and the word `names`.
local interface = require("spec.faults.interface")
local muxq = require("muxq")
local specimens = require("spec.faults.specimens")
local targets = require("spec.faults.targets")
local typing = require("spec.faults.typing")
local wild = require("spec.faults.wild")

local cases = {}

local NAN, THREAD = 0 / 0, coroutine.create(function() end)
local dist = muxq.dist

local function returning(value)
  return function()
    return value
  end
end

local function cyclic()
  local list = {}
  list[1] = list
  return list
end

local STRANGERS = {
  { "nil", nil },
  { "true", true },
  { "false", false },
  { "a word", "nonsense" },
  { "an empty string", "" },
  { "a numeral", "2" },
  { "odd bytes", "%s%n\0\255\n" },
  { "a function", returning(nil) },
  { "a function that gives NaN", returning(NAN) },
  { "a function that gives a list", returning({ {} }) },
  { "a long word", ("1"):rep(1e5) .. "x" },
  { "many spaces", (" "):rep(1e5) .. "x" },
  { "a table that holds itself", cyclic() },
  { "a thread", THREAD },
  { "a file", io.stdin },
  { "an empty table", {} },
  { "a list", { 1, 2 } },
  { "a list with a gap", { 1, nil, 3 } },
  { "a list of tables", { {} } },
  { "a record", { nonsense = 1 } },
  { "a continuous law", dist.exponential(1) },
  { "a signed law", dist.uniform({ min = -1, max = 1 }) },
  { "a law of zeros", dist.deterministic(0) },
  { "a trace", muxq.trace.new({ times = { 0 }, sizes = { 0 } }) },
  { "a result", specimens.make.Schedule() },
  { "a figure", specimens.make.Figure() },
}

-- 9223372036854775807 is the greatest integer of Lua 5.4, whose sums and products wrap round.
local NUMBERS =
  { NAN, math.huge, -math.huge, 0, -1, 0.5, 2.5, 5e-324, 1e-300, 1e18, 9223372036854775807, 1.7e308, -1.7e308 }

local function is_listed(names, name)
  return (" " .. (names or "") .. " "):find(" " .. name .. " ", 1, true) ~= nil
end

local function fits(target, arguments, place)
  local value, parameter = arguments[place.path[1]], targets.parameter(target, place.path[1])
  return typing.conforms(value, parameter.type) or (value == nil and parameter.name == "...")
end

local function is_out_of_range(entry, name, value)
  if is_listed(entry.undefined, name) then
    return false
  end
  return value ~= value
    or (math.abs(value) == math.huge and not is_listed(entry.unbounded, name))
    or (value < 0 and not is_listed(entry.signed, name))
end

local function substitute(target, valid, place, title, value)
  local arguments = targets.replace(valid, place.path, value)
  local is_typed = not typing.conforms(THREAD, place.type)
  local is_number = is_typed and type(place.value) == "number" and type(value) == "number"
  local wrong = not fits(target, arguments, place) or (is_number and is_out_of_range(target.entry, place.name, value))
  local name = (target.entry.called or {})[place.name] or place.name
  local lies_within = type(value) == "table" and type(place.value) == "table"
  return {
    title = ("%s = %s"):format(place.label, title),
    arguments = arguments,
    refused = wrong and "invalid" or nil,
    names = wrong and not lies_within and name or nil,
  }
end

local function add_values(list, target, valid, place)
  for _, stranger in ipairs(STRANGERS) do
    list[#list + 1] = substitute(target, valid, place, stranger[1], stranger[2])
  end
  for _, number in ipairs(NUMBERS) do
    list[#list + 1] = substitute(target, valid, place, tostring(number), number)
  end
end

-- A letter is typed twice, or in capitals.
local function misspelt(name, random)
  local at = random(1, #name)
  local letter = name:sub(at, at)
  local slip = letter:find("%l") and random() < 0.5 and letter:upper() or letter .. letter
  return name:sub(1, at - 1) .. slip .. name:sub(at + 1)
end

local function add_option_faults(list, valid, place, random)
  local function add(title, arguments, ...)
    list[#list + 1] = { title = place.label .. title, arguments = arguments, refused = "invalid", says = { ... } }
  end
  for _, name in ipairs(interface.sorted(place.value)) do
    local typed, value = misspelt(name, random), place.value[name]
    local without = targets.add(valid, place.path, name, nil)
    add("." .. typed, targets.add(without, place.path, typed, value), "'" .. typed .. "'", "mean '" .. name .. "'")
    local heir = setmetatable(targets.add(place.value, {}, name, nil), { __index = { [name] = value } })
    add(" inherits " .. name, targets.replace(valid, place.path, heir), name, "metatable")
  end
  add(" has a value without a name", targets.add(valid, place.path, 2, 7))
end

local function add_surplus(list, target, valid)
  local position = #target.signature.parameters + 1
  if not targets.parameter(target, position) then
    local arguments = targets.add(valid, {}, position, 77)
    list[#list + 1] = { title = "surplus", arguments = arguments, refused = "invalid", says = { "too many", "77" } }
  end
end

-- Every single fault. `seen` keeps the options that an earlier call of the target has covered.
function cases.single(target, valid, seen, random)
  local list = {}
  for _, place in ipairs(targets.places(target, valid)) do
    local key = table.concat(place.path, ".") .. type(place.value)
    if not seen[key] then
      add_values(list, target, valid, place)
    end
    if place.has_options then
      add_option_faults(list, valid, place, random)
    end
    seen[key] = true
  end
  add_surplus(list, target, valid)
  return list
end

local function source_for(value)
  return wild[typing.class_of(value) or type(value)]
end

-- Up to three numbers, laws, processes or traces of any magnitude at once, and for their methods such an `object`; nil
-- for a call that has none. Such a call may be legal and long.
function cases.wild(target, valid, random)
  local places, case = {}, { title = "", arguments = valid, may_be_long = true }
  for _, place in ipairs(targets.places(target, valid)) do
    places[#places + 1] = source_for(place.value) and place or nil
  end
  if source_for(target.object) then
    case.object, case.title = source_for(target.object)(target.object, random)
  end
  for _ = 1, #places > 0 and random(1, 3) or 0 do
    local place = places[random(1, #places)]
    local value, words = source_for(place.value)(place.value, random)
    case.arguments = targets.replace(case.arguments, place.path, value)
    case.title = ("%s %s = %s"):format(case.title, place.label, words)
  end
  return case.title ~= "" and case or nil
end

return cases
