-- Holds values to declared types.
local declared = require("spec.faults.declared")

local typing = {}

-- Of a long table, so many entries stand for all.
local MOST_ENTRIES = 100

function typing.class_of(value)
  local metatable = debug.getmetatable(value)
  return metatable and rawget(metatable, "__name")
end

function typing.is_plain(value)
  return type(value) == "table" and not getmetatable(value)
end

-- The alternatives of a type, with aliases and the classes of plain tables written out.
local function choices(wanted, list)
  list = list or {}
  local class = declared.classes[wanted.name]
  if wanted.kind == "union" then
    for _, choice in ipairs(wanted) do
      choices(choice, list)
    end
  elseif declared.aliases[wanted.name] then
    choices(declared.aliases[wanted.name], list)
  else
    list[#list + 1] = class and not class.is_object and class or wanted
  end
  return list
end

local function is_callable(value)
  local metatable = debug.getmetatable(value)
  return type(value) == "function" or (metatable ~= nil and rawget(metatable, "__call") ~= nil)
end

local tests = { ["function"] = is_callable }

function tests.name(value, wanted)
  local name = wanted.name
  if declared.classes[name] then
    return typing.class_of(value) == name
  elseif name == "integer" then
    return type(value) == "number" and value == math.floor(value)
  elseif name == "function" then
    return is_callable(value)
  end
  return name == "any" or name == type(value) or (name == "false" and value == false)
end

function tests.literal(value, wanted)
  return value == wanted.value
end

function tests.list(value, wanted)
  if type(value) ~= "table" then
    return false
  end
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if value[count] == nil or not typing.conforms(value[count], wanted.element) then
      return false
    elseif count == MOST_ENTRIES then
      break
    end
  end
  return true
end

function tests.map(value, wanted)
  local count = 0
  for key, element in pairs(type(value) == "table" and value or {}) do
    if not (typing.conforms(key, wanted.key) and typing.conforms(element, wanted.element)) then
      return false
    elseif count == MOST_ENTRIES then
      break
    end
    count = count + 1
  end
  return type(value) == "table"
end

function tests.record(value, wanted)
  if type(value) ~= "table" then
    return false
  end
  for key in pairs(value) do
    if not wanted.fields[key] then
      return false
    end
  end
  for key, field in pairs(wanted.fields) do
    if not typing.conforms(rawget(value, key), field) then
      return false
    end
  end
  return true
end

function typing.conforms(value, wanted)
  for _, choice in ipairs(choices(wanted)) do
    if tests[choice.kind](value, choice) then
      return true
    end
  end
  return false
end

-- The type of an entry of a table that conforms to `wanted`, and whether its key is the name of an option.
function typing.entry(wanted, value, key)
  for _, choice in ipairs(choices(wanted)) do
    if (choice.element or choice.fields) and tests[choice.kind](value, choice) then
      return choice.element or choice.fields[key], choice.fields ~= nil and type(key) == "string"
    end
  end
  return { kind = "name", name = "any" }, false
end

-- Adds to a set the labels of the options within a type, such as "options.classes[].rate".
function typing.options(wanted, label, set)
  for _, choice in ipairs(choices(wanted)) do
    if choice.element then
      typing.options(choice.element, label .. "[]", set)
    end
    for name, field in pairs(choice.fields or {}) do
      local inner = type(name) == "string" and label .. "." .. name or label .. "[]"
      set[inner] = type(name) == "string" or nil
      typing.options(field, inner, set)
    end
  end
  return set
end

return typing
